#include "analysis/model.h"

#include <math.h>
#include <stdio.h>
#include <strings.h>

#include "base/memory.h"
#include "decode/message.h"

static const char *const state_words[] = {"absent", "exists", "data"};
static const char *const order_words[] = {NULL, "never", "always", "pre", "post"};

const char *state_word(enum state state)
{
    return state_words[state];
}

bool state_parse(enum state *out, const char *word)
{
    for (*out = STATE_ABSENT; *out < STATE_DATA && strcasecmp(word, state_words[*out]) != 0;)
        ++*out;
    return !strcasecmp(word, state_words[*out]);
}

const char *evidence_words(enum evidence evidence)
{
    static const char *const words[] = {"no evidence", "the TLD list", "traffic",
                                        "a zone file", "a probe",      "a what-if"};

    return words[evidence];
}

const char *order_word(enum order order)
{
    return order_words[order];
}

enum order order_parse(const char *word)
{
    for (enum order order = ORDER_NEVER; word && order <= ORDER_POST; order++)
        if (!strcasecmp(word, order_words[order]))
            return order;
    return ORDER_UNKNOWN;
}

static const struct {
    const char *word;
    bool has_ndots;
} client_kinds[CLIENT_KINDS] = {
    [CLIENT_UNKNOWN] = {NULL, true},          [CLIENT_WINDOWS] = {"windows", false},
    [CLIENT_NSLOOKUP] = {"nslookup", false},  [CLIENT_APPLE] = {"apple", false},
    [CLIENT_GLIBC] = {"glibc", true},         [CLIENT_MUSL] = {"musl", true},
    [CLIENT_FORWARDER] = {"forwarder", true},
};

const char *client_kind_word(enum client_kind kind)
{
    return client_kinds[kind].word;
}

enum client_kind client_kind_parse(const char *word)
{
    for (enum client_kind kind = 0; word && kind < CLIENT_KINDS; kind++)
        if (client_kinds[kind].word && !strcmp(word, client_kinds[kind].word))
            return kind;
    return CLIENT_UNKNOWN;
}

bool client_kind_has_ndots(enum client_kind kind)
{
    return client_kinds[kind].has_ndots;
}

enum type_group type_group_of(uint16_t type)
{
    switch (type) {
    case TYPE_A:
    case TYPE_AAAA:
        return GROUP_ADDRESS;
    case TYPE_PTR:
        return GROUP_PTR;
    case TYPE_MX:
        return GROUP_MX;
    case TYPE_SRV:
        return GROUP_SRV;
    case TYPE_TXT:
        return GROUP_TXT;
    default:
        return GROUP_OTHER;
    }
}

bool behavior_parse(struct profile *profile, const char *text, struct error *error)
{
    static const char *const presets[][2] = {{"windows-xp", "always/post"},
                                             {"windows", "always/never"},
                                             {"macos", "always/never"},
                                             {"linux", "pre/post"},
                                             {"musl", "pre/never"}};
    const char *orders = text;
    char first[16];

    for (size_t i = 0; i < COUNT_OF(presets); i++)
        if (!strcasecmp(text, presets[i][0]))
            orders = presets[i][1];

    size_t length = strcspn(orders, "/");
    snprintf(first, sizeof first, "%.*s", (int)MIN_OF(length, sizeof first - 1), orders);
    profile->short_order = order_parse(first);
    profile->long_order = orders[length] ? order_parse(orders + length + 1) : ORDER_UNKNOWN;
    if (!profile->short_order || !profile->long_order)
        return error_usage(error,
                           "\"%.100s\" is no behavior; give SHORT/LONG from never, always, pre and post, "
                           "or one of linux, musl, windows, windows-xp and macos",
                           text);
    return true;
}

enum order model_order(const struct profile *profile, struct name given)
{
    if (!profile->suffixes || !given.size)
        return ORDER_NEVER;
    return name_labels(given) - 1 < MAX_OF(profile->ndots, 1U) ? profile->short_order : profile->long_order;
}

size_t model_candidates(const struct profile *profile, enum order order, struct name given,
                        struct name suffixes[static MAX_CANDIDATES])
{
    size_t count = 0;

    if (order == ORDER_POST)
        suffixes[count++] = (struct name){0};
    for (size_t i = 0; order != ORDER_NEVER && i < profile->suffixes; i++)
        if (given.size + profile->search[i].size <= NAME_MAX_SIZE)
            suffixes[count++] = profile->search[i];
    if (order == ORDER_PRE || !count)
        suffixes[count++] = (struct name){0};
    return count;
}

double model_false_positive(const struct candidate_state *suspect, double locality)
{
    if (suspect->owned)
        return 0;
    if (suspect->public_state == STATE_DATA)
        return suspect->local ? 1 - locality : 1;
    return suspect->other_ancestors + (1 - locality) * suspect->local_ancestors;
}

static double leakage_risk(const struct candidate_state *candidate, double locality)
{
    return candidate->local && !candidate->owned ? 1 - locality : 0;
}

struct score model_score(const struct candidate_state *chain, size_t count, uint32_t suspects, double locality)
{
    struct score score = {.leakage = leakage_risk(&chain[count - 1], locality)};
    bool private_data = false, public_data = false;
    double safe = 1;

    for (size_t i = 0; i < count; i++) {
        double risk = 0;

        if (chain[i].local)
            score.away = 1 - locality;
        if (suspects >> i & 1) {
            private_data |= chain[i].private_state == STATE_DATA;
            public_data |= chain[i].public_state == STATE_DATA;
            risk = model_false_positive(&chain[i], locality);
        }
        score.unverified |= chain[i].unverified && (suspects >> i & 1 || chain[i].local);
        /* A last candidate that is also a suspect counts once, with the larger of its two risks. */
        safe *= 1 - (i == count - 1 ? MAX_OF(risk, score.leakage) : risk);
    }
    score.wrong = locality * private_data + (1 - locality) * public_data;
    score.probability = MAX_OF(score.away, score.wrong);
    score.exposure = 1 - safe;
    return score;
}

double model_importance(uint64_t lookups, uint64_t busiest)
{
    return busiest ? fmin(1, log1p((double)lookups) / log1p((double)busiest)) : 0;
}
