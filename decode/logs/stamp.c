#include "decode/logs/stamp.h"

#include "base/memory.h"
#include "decode/logs/fields.h"

enum { EPOCH_DIGITS = 10 };

/* Takes `least` to `most` digits. */
static inline bool take_number(struct span *in, size_t least, size_t most, int *out)
{
    size_t count = 0;

    for (*out = 0; count < most && is_digit(span_peek(*in)); count++)
        *out = *out * 10 + (*in->at++ - '0');
    return count >= least;
}

/* The place, from 1, of the next three letters among those of `words`; or 0. */
static inline int take_short_word(struct span *in, const char *words)
{
    for (const char *word = words; span_size(*in) >= 3 && *word; word += 3) {
        if (!memcmp(in->at, word, 3)) {
            in->at += 3;
            return (int)(word - words) / 3 + 1;
        }
    }
    return 0;
}

static bool take_month(struct span *in, struct stamp *stamp)
{
    return (stamp->month = take_short_word(in, "JanFebMarAprMayJunJulAugSepOctNovDec"));
}

/* 0 for the morning, 12 for the afternoon, or -1. */
static int take_half_of_day(struct span *in)
{
    static const char *const words[] = {"AM",    "PM",   "am",   "pm",   "a.m.", "p.m.", "a. m.",
                                        "p. m.", "午前", "午後", "上午", "下午", "오전", "오후"};
    char first = span_peek(*in);

    if (first >> 7 == 0 && (first | 0x20) != 'a' && (first | 0x20) != 'p')
        return -1;
    for (size_t i = 0; i < COUNT_OF(words); i++) {
        struct span rest = *in;

        if (span_skip(&rest, words[i]) && (span_is_empty(rest) || *rest.at == ' ')) {
            *in = rest;
            return i % 2 ? 12 : 0;
        }
    }
    return -1;
}

static bool take_clock(struct span *in, struct stamp *stamp)
{
    int hour, minute, second;

    if (!take_number(in, 1, 2, &hour) || !(span_skip(in, ":") || span_skip(in, ".")) ||
        !take_number(in, 2, 2, &minute) || !(span_skip(in, ":") || span_skip(in, ".")) ||
        !take_number(in, 2, 2, &second) || hour > 23 || minute > 59 || second > 60)
        return false;
    stamp->clock = hour * HOUR + minute * MINUTE + second * SECOND;
    stamp->fine = span_skip(in, ".") || span_skip(in, ",");
    for (int unit = (int)SECOND; stamp->fine && is_digit(span_peek(*in)); in->at++)
        stamp->clock += (int64_t)(unit /= 10) * (*in->at - '0');
    return true;
}

static void take_zone(struct span *in, struct stamp *stamp)
{
    struct span rest = *in;
    int hours = 0, minutes = 0;

    span_skip(&rest, " ");

    int sign = span_skip(&rest, "+") ? 1 : span_skip(&rest, "-") ? -1 : 0;
    if (sign ? !take_number(&rest, 2, 2, &hours) : !span_skip(&rest, "Z") && !span_skip(&rest, "UTC"))
        return;
    span_skip(&rest, ":");
    take_number(&rest, 0, 2, &minutes);
    if (!span_is_empty(rest) && *rest.at != ' ' && *rest.at != '\t' && *rest.at != ']')
        return;
    stamp->clock -= sign * (hours * HOUR + minutes * MINUTE);
    stamp->form = stamp->form == STAMP_LOCAL ? STAMP_ZONED : stamp->form;
    *in = rest;
}

/* What follows a date. The half of the day may come before the clock or after it. */
static bool take_time(struct span *in, struct stamp *stamp)
{
    if (span_skip(in, "T")) {
        if (!take_clock(in, stamp))
            return false;
        take_zone(in, stamp);
        return true;
    }
    if (!span_skip(in, " "))
        return false;
    span_skip_blanks(in);

    int half = take_half_of_day(in);
    span_skip_blanks(in);
    if (!take_clock(in, stamp))
        return false;

    struct span rest = *in;
    if (half < 0 && (span_skip(&rest, " ") || span_skip(&rest, "\u202f")) && (half = take_half_of_day(&rest)) >= 0)
        *in = rest;
    if (half >= 0)
        stamp->clock = stamp->clock % (12 * HOUR) + half * HOUR;
    take_zone(in, stamp);
    return true;
}

/* "Dec 24 12:16:07", or "Thu Dec 24 12:16:07 2026". */
static bool take_worded(struct span *in, struct stamp *stamp)
{
    bool has_year = !take_month(in, stamp);

    if (has_year && !(take_short_word(in, "MonTueWedThuFriSatSun") && span_skip(in, " ") && take_month(in, stamp)))
        return false;
    span_skip_blanks(in);
    stamp->form = has_year ? STAMP_LOCAL : STAMP_YEARLESS;
    return take_number(in, 1, 2, &stamp->day) && span_skip(in, " ") && take_clock(in, stamp) &&
           (!has_year || (span_skip(in, " ") && take_number(in, 4, 4, &stamp->year)));
}

static bool take_separator(struct span *in, char separator)
{
    if (span_peek(*in) != separator)
        return false;
    in->at++;
    if (separator == '.')
        span_skip(in, " ");
    return true;
}

/* After its first number. Where the year comes last, only slashes leave the order in doubt. */
static bool take_date(struct span *in, struct stamp *stamp, int first, bool is_year)
{
    char separator = span_peek(*in);
    int last;

    if ((separator != '-' && separator != '/' && separator != '.') || !take_separator(in, separator))
        return false;

    bool numbered = take_number(in, 1, 2, &stamp->month);
    if ((!numbered && !take_month(in, stamp)) || !take_separator(in, separator) ||
        !take_number(in, is_year ? 1 : 4, is_year ? 2 : 4, &last))
        return false;
    if (separator == '.')
        span_skip(in, ".");
    stamp->year = is_year ? first : last;
    stamp->day = is_year ? last : first;
    if (!is_year && numbered && separator == '/')
        *stamp = (struct stamp){STAMP_SLASHED, .year = last, .month = first, .day = stamp->month};
    return true;
}

static bool take_numbered(struct span *in, struct stamp *stamp)
{
    struct span start = *in;
    int64_t first;
    size_t digits = span_digits(in, &first);

    if (digits == EPOCH_DIGITS) {
        stamp->form = STAMP_EPOCH;
        stamp->fine = span_skip(in, ".");
        while (is_digit(span_peek(*in)))
            in->at++;
        return field_seconds(&stamp->clock, (struct span){start.at, in->at});
    }
    stamp->form = STAMP_LOCAL;
    if (digits == 8)
        *stamp = (struct stamp){STAMP_LOCAL, .year = (int)(first / 10000), .month = (int)(first / 100 % 100),
                                .day = (int)(first % 100)};
    else if (!digits || digits > 4 || !take_date(in, stamp, (int)first, digits == 4))
        return false;
    return take_time(in, stamp);
}

bool stamp_take(struct span *in, struct stamp *out)
{
    struct span rest = *in;
    struct stamp stamp = {0};
    bool bracketed = span_skip(&rest, "[");
    char first = span_peek(rest);

    if (!(is_digit(first) ? take_numbered(&rest, &stamp)
                          : first >= 'A' && first <= 'Z' && take_worded(&rest, &stamp)) ||
        (bracketed && !span_skip(&rest, "]")) || (!span_is_empty(rest) && *rest.at != ' ' && *rest.at != '\t'))
        return false;
    span_skip_blanks(&rest);
    *in = rest;
    *out = stamp;
    return true;
}
