/* The clients of one tracker: what each has shown, and what it has just been doing. A zeroed roster is empty. */
#pragma once

#include "analysis/traffic/event.h"
#include "analysis/traffic/learner.h"

enum { MEMBER_ALIASES = 4, MEMBER_BURSTS = 3, PROBE_LABELS = 3 };

struct member {
    struct address address;
    struct learner learner;
    uint32_t hash;
    uint32_t episodes; /* open ones; the member stays while it has any */
    uint8_t credit;    /* how many passes of the eviction hand it will outlast */
    uint8_t next_alias, next_burst;
    bool has_bursts;
    int64_t alias_time; /* of the latest of these: */
    struct {
        uint32_t tag;
        uint16_t settled_type; /* the response had data of this type for it, or 0 */
    } aliases[MEMBER_ALIASES];
    struct random_label {
        int64_t time;
        uint32_t parent;
        uint8_t letters, vowels;
    } random_labels[PROBE_LABELS - 1];
    struct burst {
        int64_t time;
        bool gibberish; /* the labels are clearly not words */
    } bursts[MEMBER_BURSTS];
};

struct roster {
    VECTOR(struct member) members;
    struct index index;
    size_t hand;
    size_t learned_bytes; /* the sum over the members' learners, which whoever teaches them keeps up */
    uint64_t forgotten;   /* members that were evicted with lists */
};

/* The client's number. Once the roster has `budget` bytes, a new client takes the place of an idle one. */
uint32_t roster_admit(struct roster *roster, const struct address *address, uint32_t hash, size_t budget);
void roster_free(struct roster *roster);

/* Sends for whoever has the client's first place in the index. It is mostly the client, and to make sure costs more. */
static inline void roster_prefetch(const struct roster *roster, uint32_t hash)
{
    uint32_t item = roster->index.slots ? roster->index.slots[hash & roster->index.mask].item : 0;

    memory_prefetch((const void *)((uintptr_t)roster->members.at + (item - 1) * sizeof(struct member)), 128);
}

/* CNAME follow-ups. */
void member_note_alias(struct member *member, const struct event *response);
bool member_follows_alias(const struct member *member, const struct event *query);

/* Browser probes: three labels of 7 to 15 letters, at once and under one parent. Give it each new first label. */
void member_note_label(struct member *member, const struct event *query);
/* The burst that a lookup is part of, or NULL. */
const struct burst *member_burst_of(const struct member *member, const struct lookup *lookup);
