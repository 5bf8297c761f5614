/* The clients of one tracker: what each has shown, and what it has just been doing. A zeroed table is empty. */
#pragma once

#include "analysis/traffic/bursts.h"
#include "analysis/traffic/learner.h"

enum { CLIENT_ALIASES = 4 };

struct tracked_client {
    struct address address;
    struct learner learner;
    uint32_t hash;
    uint32_t open_labels; /* those with pending exchanges; the client stays while it has any */
    uint8_t credit;       /* how many passes of the eviction hand it will outlast */
    uint8_t next_alias;
    bool has_bursts;
    int64_t alias_time; /* of the latest of these: */
    struct {
        uint32_t tag;
        uint16_t settled_type; /* the response had data of this type for it, or 0 */
    } aliases[CLIENT_ALIASES];
    struct bursts bursts;
};

struct client_table {
    VECTOR(struct tracked_client) all;
    struct index index;
    size_t hand;
    size_t learned_bytes; /* the sum over the clients' learners, which whoever teaches them keeps up */
    uint64_t forgotten;   /* clients that were evicted with lists */
};

/* The client's number. Once the table has `budget` bytes, a new client takes the place of an idle one. */
uint32_t client_table_admit(struct client_table *table, const struct address *address, uint32_t hash, size_t budget);
void client_table_free(struct client_table *table);

/* CNAME follow-ups. */
void client_note_alias(struct tracked_client *client, const struct event *response);
bool client_follows_alias(const struct tracked_client *client, const struct event *query);
