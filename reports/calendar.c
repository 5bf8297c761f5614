#include "reports/calendar.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/memory.h"

/* The C library takes any name that it cannot find for UTC, and says nothing. */
static bool zone_exists(const char *name)
{
    const char *folder = getenv("TZDIR");
    char *path = memory_printf("%s/%s", folder ? folder : "/usr/share/zoneinfo", name), magic[4];
    FILE *file = fopen(path, "re");
    bool exists = file && fread(magic, sizeof magic, 1, file) && !memcmp(magic, "TZif", sizeof magic);

    if (file)
        fclose(file);
    free(path);
    return exists;
}

bool time_zone_select(struct time_zone *out, const char *name, struct error *error)
{
    *out = (struct time_zone){0};
    if (!strcasecmp(name, "UTC"))
        return true;
    if (strcasecmp(name, "local") != 0) {
        if (!zone_exists(name))
            return error_usage(error, "\"%.100s\" is no time zone; give UTC, local, or a name such as Europe/Paris",
                               name);
        if (setenv("TZ", name, 1))
            memory_exhausted();
    }
    tzset();
    out->name = name;
    return true;
}

const char *time_zone_name(struct time_zone zone)
{
    return zone.name ? zone.name : "UTC";
}

static struct tm split(struct time_zone zone, int64_t time)
{
    time_t seconds = (time_t)(time / SECOND);
    struct tm parts = {0};

    if (zone.name) {
        localtime_r(&seconds, &parts);
    } else {
        gmtime_r(&seconds, &parts);
        parts.tm_zone = "UTC";
    }
    return parts;
}

static int64_t join(struct time_zone zone, struct tm parts)
{
    parts.tm_isdst = -1;
    return (zone.name ? mktime(&parts) : timegm(&parts)) * SECOND;
}

/* By the calendar, since not every day has 24 hours. */
static int64_t midnight(struct time_zone zone, int64_t now, int days_back)
{
    struct tm today = split(zone, now);

    return join(zone,
                (struct tm){.tm_year = today.tm_year, .tm_mon = today.tm_mon, .tm_mday = today.tm_mday - days_back});
}

/* Reads on from `text`, which may be NULL; leaves `parts` alone and gives NULL unless the whole format matches. */
static const char *scan(const char *text, const char *format, struct tm *parts)
{
    struct tm read = *parts;
    const char *rest = text ? strptime(text, format, &read) : NULL;

    if (rest)
        *parts = read;
    return rest;
}

/* Gives what follows the time of day, or `text` if there is none. */
static const char *scan_clock(const char *text, struct tm *parts)
{
    const char *minutes = *text && strchr("Tt ", *text) ? scan(text + 1, "%H:%M", parts) : NULL;
    const char *seconds = scan(minutes, ":%S", parts);

    if (seconds && *seconds == '.')
        return seconds + 1 + strspn(seconds + 1, "0123456789");
    return seconds ? seconds : minutes ? minutes : text;
}

static bool parse_iso(int64_t *out, const char *text, struct time_zone zone)
{
    struct tm parts = {0}, offset = {0};
    const char *rest = scan(text, "%Y-%m-%d", &parts);
    struct tm date = parts;

    /* timegm() moves the 30th of February into March. */
    if (!rest || timegm(&date) < 0 || date.tm_mday != parts.tm_mday)
        return false;
    rest = scan_clock(rest, &parts);
    if (!*rest) {
        *out = join(zone, parts);
        return true;
    }
    rest += strspn(rest, " ");
    rest = !strcasecmp(rest, "UTC") || !strcasecmp(rest, "Z") ? "" : scan(rest, "%z", &offset);
    *out = (timegm(&parts) - offset.tm_gmtoff) * SECOND;
    return rest && !*rest;
}

static bool parse_epoch(int64_t *out, const char *text)
{
    size_t digits = *text == '@' ? strspn(text + 1, "0123456789") : 0;

    if (!digits || digits > 11 || text[1 + digits])
        return false;
    *out = strtoll(text + 1, NULL, 10) * SECOND;
    return true;
}

/* The unit is required: 20261221 is more likely a date than a count of seconds. */
static bool parse_ago(int64_t *out, const char *text, int64_t now)
{
    static const char letters[] = "smhdw";
    static const int64_t units[] = {SECOND, MINUTE, HOUR, DAY, 7 * DAY};
    size_t digits = strspn(text, "0123456789");
    const char *unit = text[digits] ? strchr(letters, tolower((unsigned char)text[digits])) : NULL;

    if (!digits || digits > 6 || !unit || text[digits + 1])
        return false;
    *out = now - strtoll(text, NULL, 10) * units[unit - letters];
    return true;
}

bool calendar_parse(int64_t *out, const char *text, struct time_zone zone, int64_t now, struct error *error)
{
    if (!strcasecmp(text, "now"))
        *out = now;
    else if (!strcasecmp(text, "today"))
        *out = midnight(zone, now, 0);
    else if (!strcasecmp(text, "yesterday"))
        *out = midnight(zone, now, 1);
    else if (!parse_iso(out, text, zone) && !parse_epoch(out, text) && !parse_ago(out, text, now))
        return error_usage(
            error, "\"%.100s\" is no time; give today, yesterday, 24h, 7d, 2026-03-01 or 2026-03-01T08:00", text);
    *out = MAX_OF(*out, 0);
    return true;
}

struct time_text calendar_text(struct time_zone zone, int64_t time, const char *format)
{
    struct tm parts = split(zone, time);
    struct time_text out;

    if (!strftime(out.text, sizeof out.text, format, &parts))
        out = (struct time_text){"?"};
    return out;
}
