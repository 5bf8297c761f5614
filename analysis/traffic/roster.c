#include "analysis/traffic/roster.h"

#include "decode/message.h"

enum { MOST_CREDIT = 3, LONGEST_SEARCH = 64, LEAST_LETTERS = 7, MOST_LETTERS = 15 };

#define FOLLOW_UP_TIME (2500 * MILLISECOND)
#define BURST_TIME (250 * MILLISECOND)

static size_t roster_bytes(const struct roster *roster)
{
    return roster->members.count * (sizeof(struct member) + 4 * sizeof(struct index_slot)) + roster->learned_bytes;
}

/* A member to replace, by the clock algorithm; or NULL if those nearby are all busy. */
static struct member *evict(struct roster *roster)
{
    for (size_t tries = 0; tries < LONGEST_SEARCH; tries++) {
        struct member *member = &roster->members.at[roster->hand];

        roster->hand = (roster->hand + 1) % roster->members.count;
        if (member->episodes)
            continue;
        if (member->credit && tries < LONGEST_SEARCH / 2) {
            member->credit--;
            continue;
        }
        roster->forgotten += member->learner.count > 0;
        roster->learned_bytes -= member->learner.bytes;
        learner_free(&member->learner);
        index_remove(&roster->index, member->hash, (uint32_t)(member - roster->members.at));
        return member;
    }
    return NULL;
}

uint32_t roster_admit(struct roster *roster, const struct address *address, uint32_t hash, size_t budget)
{
    INDEX_EACH (number, &roster->index, hash) {
        if (address_equal(&roster->members.at[number].address, address)) {
            roster->members.at[number].credit = MOST_CREDIT;
            return number;
        }
    }

    struct member *member = roster->members.count && roster_bytes(roster) >= budget ? evict(roster) : NULL;
    if (!member)
        member = VECTOR_ADD(&roster->members);
    *member = (struct member){.address = *address, .hash = hash};
    index_add(&roster->index, hash, (uint32_t)(member - roster->members.at));
    return (uint32_t)(member - roster->members.at);
}

void roster_free(struct roster *roster)
{
    VECTOR_EACH (member, &roster->members)
        learner_free(&member->learner);
    VECTOR_FREE(&roster->members);
    index_free(&roster->index);
}

void member_note_alias(struct member *member, const struct event *response)
{
    size_t slot = member->next_alias++ % MEMBER_ALIASES;

    if (event_answered(response) - member->alias_time > FOLLOW_UP_TIME)
        memset(member->aliases, 0, sizeof member->aliases);
    member->alias_time = event_answered(response);
    member->aliases[slot].tag = response->alias;
    member->aliases[slot].settled_type = response->result == RESULT_DATA ? response->type : 0;
}

/* A client that was given the target's data has no reason to ask for it again, unless a program did. */
bool member_follows_alias(const struct member *member, const struct event *query)
{
    bool follows = false, settled = false, unsettled = false;

    if (llabs(query->time - member->alias_time) > FOLLOW_UP_TIME)
        return false;

    uint32_t tag = message_alias_tag(event_name(query));
    for (size_t i = 0; i < MEMBER_ALIASES; i++) {
        if (member->aliases[i].tag == tag) {
            follows = true;
            settled |= member->aliases[i].settled_type == query->type;
            unsettled |= !member->aliases[i].settled_type;
        }
    }
    /* systemd-resolved starts over at the target, with both types, if either found no data. */
    return follows && (!settled || (unsettled && query->time - member->alias_time <= learner_window(&member->learner)));
}

static bool could_be_random(struct name name, struct random_label *label)
{
    if (name.wire[0] < LEAST_LETTERS || name.wire[0] > MOST_LETTERS)
        return false;
    *label = (struct random_label){.letters = name.wire[0]};
    for (size_t i = 1; i <= name.wire[0]; i++) {
        uint8_t c = name.wire[i];

        if (c < 'a' || c > 'z')
            return false;
        label->vowels = (uint8_t)(label->vowels + (c == 'a' || c == 'e' || c == 'i' || c == 'o' || c == 'u'));
    }
    return true;
}

void member_note_label(struct member *member, const struct event *query)
{
    struct random_label label, *earlier = member->random_labels;
    struct name parent = name_parent(event_name(query));

    if (type_group_of(query->type) != GROUP_ADDRESS || !could_be_random(event_name(query), &label))
        return;
    label.time = query->time;
    label.parent = hash_bytes(0, parent.wire, parent.size);
    if (earlier[0].parent == label.parent && earlier[1].parent == label.parent &&
        llabs(label.time - earlier[0].time) <= BURST_TIME) {
        /* A fifth of random letters are vowels, and two fifths of those in words. */
        int letters = earlier[0].letters + earlier[1].letters + label.letters;
        int vowels = earlier[0].vowels + earlier[1].vowels + label.vowels;

        member->has_bursts = true;
        member->bursts[member->next_burst++ % MEMBER_BURSTS] = (struct burst){label.time, 10 * vowels < 3 * letters};
    }
    earlier[0] = earlier[1];
    earlier[1] = label;
}

const struct burst *member_burst_of(const struct member *member, const struct lookup *lookup)
{
    struct random_label label;

    if (!member->has_bursts)
        return NULL;
    for (const struct burst *burst = member->bursts; burst < member->bursts + MEMBER_BURSTS && burst->time; burst++)
        if (lookup->time <= burst->time && burst->time - lookup->time <= BURST_TIME &&
            could_be_random(lookup->name, &label))
            return burst;
    return NULL;
}
