#include "analysis/shape.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/memory.h"
#include "decode/message.h"

static const char *const result_words[] = {"data",    "noerror",  "nodata",  "nxdomain",
                                           "unknown", "servfail", "refused", "silence"};
static const char *const group_words[TYPE_GROUPS] = {"address", "ptr", "mx", "srv", "txt", "other"};
static const char *const shape_words[] = {"uncertain", "probe", "folded", "nslookup"};
static const char *const step_words[] = {"authoritative", "private", "alias",        "autopath",
                                         "interrupted",   "blocked", "no-recursion", "slow"};

const char *result_word(enum result result)
{
    return result_words[result];
}

const char *outcome_word(enum outcome outcome)
{
    static const char *const words[] = {"positive", "negative", "failed", "unknown"};

    return words[outcome];
}

size_t shape_answered(const struct shape *shape)
{
    for (size_t i = shape->count; i--;)
        if (shape->steps[i].result == RESULT_DATA)
            return i;
    return shape->count;
}

enum outcome shape_outcome(const struct shape *shape)
{
    if (shape_answered(shape) < shape->count)
        return OUTCOME_POSITIVE;
    if (shape->steps[shape->count - 1].result == RESULT_UNKNOWN)
        return OUTCOME_UNKNOWN;
    return shape->steps[shape->count - 1].result <= RESULT_NXDOMAIN ? OUTCOME_NEGATIVE : OUTCOME_FAILED;
}

bool shape_is_precedent(const struct shape *shape)
{
    size_t answered = shape_answered(shape);

    return answered > 0 && answered < shape->count && shape->steps[answered].suffix.size &&
           !(shape->marks & (SHAPE_RANDOM_LABEL | SHAPE_FOLDED));
}

bool shape_is_evidence(const struct shape *shape)
{
    size_t answered = shape_answered(shape);

    return answered < shape->count && (shape->steps[answered].marks & STEP_INTERRUPTED || shape_is_precedent(shape));
}

static char *format_marks(char *out, unsigned marks, const char *const *words, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (marks >> i & 1)
            out = stpcpy(stpcpy(out, " "), words[i]);
    return out;
}

static char *format_labels(char *out, const char *key, uint8_t labels)
{
    return labels == LABELS_UNKNOWN ? out : out + snprintf(out, 16, " %s=%u", key, labels);
}

void shape_format(char out[static SHAPE_MAX_TEXT], const struct shape *shape)
{
    out = stpcpy(stpcpy(stpcpy(out, group_words[shape->group]), " "), address_text(&shape->server).text);
    out = format_marks(out, shape->marks, shape_words, COUNT_OF(shape_words));
    for (const struct step *step = shape->steps; step < shape->steps + shape->count; step++) {
        out = stpcpy(out, " | ");
        out += name_format(out, step->suffix);
        out = stpcpy(stpcpy(out, " "), result_words[step->result]);
        out = format_marks(out, step->marks, step_words, COUNT_OF(step_words));
        out = format_labels(out, "zone", step->zone_labels);
        out = format_labels(out, "wildcard", step->wildcard_labels);
    }
}

/* A name's text holds no space, so the stored form splits at spaces. An empty word marks the end. */
struct words {
    const char *rest;
    char word[NAME_MAX_TEXT];
};

static const char *next_word(struct words *in)
{
    size_t length = strcspn(in->rest, " ");

    snprintf(in->word, sizeof in->word, "%.*s", (int)MIN_OF(length, sizeof in->word - 1), in->rest);
    in->rest += length + (in->rest[length] == ' ');
    return in->word;
}

static bool find_word(uint8_t *out, const char *word, const char *const *words, size_t count)
{
    for (*out = 0; *out < count; ++*out)
        if (!strcmp(word, words[*out]))
            return true;
    return false;
}

static bool parse_labels(uint8_t *out, const char *word, const char *key)
{
    if (strncmp(word, key, strlen(key)) != 0)
        return false;
    *out = (uint8_t)(strtoul(word + strlen(key), NULL, 10) & NAME_MAX_LABELS);
    return true;
}

static bool parse_step(struct step *step, struct words *in, struct arena *arena)
{
    struct name_buffer suffix;
    struct error unused;
    uint8_t bit;

    *step = (struct step){.zone_labels = LABELS_UNKNOWN, .wildcard_labels = LABELS_UNKNOWN};
    if (!name_parse(&suffix, next_word(in), NULL, &unused) ||
        !find_word(&step->result, next_word(in), result_words, COUNT_OF(result_words)))
        return false;
    step->suffix = name_copy(arena, name_of(&suffix));
    while (*next_word(in) && strcmp(in->word, "|") != 0) {
        if (find_word(&bit, in->word, step_words, COUNT_OF(step_words)))
            step->marks |= (uint8_t)(1U << bit);
        else if (!parse_labels(&step->zone_labels, in->word, "zone=") &&
                 !parse_labels(&step->wildcard_labels, in->word, "wildcard="))
            return false;
    }
    return true;
}

bool shape_parse(struct shape *out, const char *text, struct arena *arena)
{
    struct words in = {.rest = text};
    struct error unused;
    uint8_t bit;

    out->marks = out->count = 0;
    if (!find_word(&out->group, next_word(&in), group_words, COUNT_OF(group_words)) ||
        !address_parse(&out->server, next_word(&in), &unused))
        return false;
    while (find_word(&bit, next_word(&in), shape_words, COUNT_OF(shape_words)))
        out->marks |= (uint8_t)(1U << bit);
    while (!strcmp(in.word, "|"))
        if (out->count == MAX_CANDIDATES || !parse_step(&out->steps[out->count++], &in, arena))
            return false;
    return out->count && !*in.word;
}
