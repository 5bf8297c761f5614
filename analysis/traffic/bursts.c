#include "analysis/traffic/bursts.h"

#include "base/index.h"

static bool could_be_random(struct name name)
{
    if (name.wire[0] < LEAST_LETTERS || name.wire[0] > MOST_LETTERS)
        return false;
    for (size_t i = 1; i <= name.wire[0]; i++)
        if (name.wire[i] < 'a' || name.wire[i] > 'z')
            return false;
    return true;
}

static bool is_vowel(uint8_t letter)
{
    return letter == 'a' || letter == 'e' || letter == 'i' || letter == 'o' || letter == 'u';
}

/*
 * Above 0 for letters drawn at random, and below for words and their abbreviations. A letter counts by how much rarer
 * it is in words than 1 in 26, in half nats. Words also change between vowels and consonants twice as often.
 */
static int8_t oddness_of(struct name name)
{
    static const int8_t rarity[26] = {-1, 1,  0, 0, -2, 1,  1,  0, -1, 4, 2, -1, 0,
                                      -1, -1, 0, 4, -1, -1, -2, 0, 2,  2, 3, 2,  4};
    int sum = 0;

    for (size_t i = 1; i <= name.wire[0]; i++) {
        sum += rarity[name.wire[i] - 'a'];
        if (i > 1)
            sum += is_vowel(name.wire[i]) != is_vowel(name.wire[i - 1]) ? -1 : !is_vowel(name.wire[i]) && i % 2;
    }
    return (int8_t)sum;
}

static uint32_t digest_of(struct name name)
{
    return hash_bytes(0, name.wire, name.size);
}

static int64_t age_of(const struct recent_label *label, int64_t time)
{
    return llabs((int32_t)((uint32_t)(time / MILLISECOND) - label->time)) * MILLISECOND;
}

/* Those of a burst, or of one under way, are kept for as long as they may be asked again. */
static struct recent_label *place_for(struct bursts *bursts, int64_t time)
{
    struct recent_label *best = NULL;
    int64_t best_age = INT64_MIN;

    for (struct recent_label *label = bursts->labels; label < bursts->labels + RECENT_LABELS; label++) {
        int64_t age = !label->letters ? INT64_MAX : age_of(label, time);

        if (label->burst || age <= BURST_TIME)
            age -= BURST_MEMORY;

        if (age > best_age) {
            best = label;
            best_age = age;
        }
    }
    return best;
}

/* Machines make random names too, for CDNs and tunnels, but all of one length. */
static enum burst judge(struct recent_label *const *three, int64_t time)
{
    int oddness = three[0]->oddness + three[1]->oddness + three[2]->oddness;
    bool one_length = three[0]->letters == three[1]->letters && three[1]->letters == three[2]->letters;

    if (oddness > LEAST_ODDNESS && !one_length)
        return BURST_GIBBERISH;
    return oddness > MOST_WORDS_ODDNESS && age_of(three[2], time) <= BURST_TIME ? BURST_DOUBTFUL : BURST_NONE;
}

/* An ordinary name may come a moment before a burst, so one that was not sent with it must look the part by itself. */
static bool may_be_sibling(const struct recent_label *label, const struct recent_label *latest, int64_t time)
{
    if (!label->letters || label->parent != latest->parent || label->label == latest->label)
        return false;
    return age_of(label, time) <= BURST_TIME || (age_of(label, time) <= SLOW_BURST_TIME && !label->burst &&
                                                 MIN_OF(label->oddness, latest->oddness) >= LEAST_SLOW_ODDNESS);
}

bool bursts_note(struct bursts *bursts, const struct event *query)
{
    struct name name = event_name(query);

    if (!could_be_random(name) || type_group_of(query->type) != GROUP_ADDRESS)
        return false;

    struct recent_label latest = {(uint32_t)(query->time / MILLISECOND),
                                  digest_of(name_first_label(name)),
                                  digest_of(name_parent(name)),
                                  oddness_of(name),
                                  name.wire[0],
                                  BURST_NONE};
    struct recent_label *three[BURST_LABELS] = {&latest};
    size_t count = 1;

    for (struct recent_label *label = bursts->labels; label < bursts->labels + RECENT_LABELS; label++) {
        if (label->burst && label->label == latest.label && age_of(label, query->time) <= BURST_MEMORY)
            return false;
        if (!may_be_sibling(label, &latest, query->time))
            continue;
        /* The latest two. */
        if (count < BURST_LABELS)
            three[count++] = label;
        else if (age_of(label, query->time) < age_of(three[2], query->time))
            three[2] = label;
        if (count == BURST_LABELS && age_of(three[2], query->time) < age_of(three[1], query->time)) {
            struct recent_label *later = three[2];

            three[2] = three[1];
            three[1] = later;
        }
    }

    enum burst burst = count == BURST_LABELS ? judge(three, query->time) : BURST_NONE;

    for (size_t i = 0; i < count; i++)
        three[i]->burst = (uint8_t)MAX_OF(three[i]->burst, burst);
    *place_for(bursts, query->time) = latest;
    return burst != BURST_NONE;
}

enum burst bursts_find(const struct bursts *bursts, struct name name, int64_t time)
{
    if (!could_be_random(name))
        return BURST_NONE;

    uint32_t digest = digest_of(name_first_label(name));

    for (const struct recent_label *label = bursts->labels; label < bursts->labels + RECENT_LABELS; label++)
        if (label->burst && label->label == digest && age_of(label, time) <= BURST_MEMORY)
            return label->burst;
    return BURST_NONE;
}
