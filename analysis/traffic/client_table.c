#include "analysis/traffic/client_table.h"

#include "decode/message.h"

/* Eviction looks at so many clients at most, and one in use outlasts so many passes. */
enum { LONGEST_SEARCH = 64, MOST_CREDIT = 3 };

static size_t client_table_bytes(const struct client_table *table)
{
    return table->all.count * (sizeof(struct tracked_client) + 4 * sizeof(struct index_slot)) + table->learned_bytes;
}

/* A client to replace, by the clock algorithm; or NULL if those nearby are all busy. */
static struct tracked_client *evict(struct client_table *table)
{
    for (size_t tries = 0; tries < LONGEST_SEARCH; tries++) {
        struct tracked_client *client = &table->all.at[table->hand];

        table->hand = (table->hand + 1) % table->all.count;
        if (client->open_labels)
            continue;
        if (client->credit && tries < LONGEST_SEARCH / 2) {
            client->credit--;
            continue;
        }
        table->forgotten += client->learner.count > 0;
        table->learned_bytes -= client->learner.bytes;
        learner_free(&client->learner);
        index_remove(&table->index, client->hash, (uint32_t)(client - table->all.at));
        return client;
    }
    return NULL;
}

uint32_t client_table_admit(struct client_table *table, const struct address *address, uint32_t hash, size_t budget)
{
    INDEX_EACH (number, &table->index, hash) {
        if (address_equal(&table->all.at[number].address, address)) {
            table->all.at[number].credit = MOST_CREDIT;
            return number;
        }
    }

    struct tracked_client *client = table->all.count && client_table_bytes(table) >= budget ? evict(table) : NULL;
    if (!client)
        client = VECTOR_ADD(&table->all);
    *client = (struct tracked_client){.address = *address, .hash = hash};
    index_add(&table->index, hash, (uint32_t)(client - table->all.at));
    return (uint32_t)(client - table->all.at);
}

void client_table_free(struct client_table *table)
{
    VECTOR_EACH (client, &table->all)
        learner_free(&client->learner);
    VECTOR_FREE(&table->all);
    index_free(&table->index);
}

void client_note_alias(struct tracked_client *client, const struct event *response)
{
    size_t slot = client->next_alias++ % CLIENT_ALIASES;

    if (event_answered(response) - client->alias_time > FOLLOW_UP_TIME)
        memset(client->aliases, 0, sizeof client->aliases);
    client->alias_time = event_answered(response);
    client->aliases[slot].tag = response->alias;
    client->aliases[slot].settled_type = response->result == RESULT_DATA ? response->type : 0;
}

/* A client that was given the target's data has no reason to ask for it again, unless a program did. */
bool client_follows_alias(const struct tracked_client *client, const struct event *query)
{
    bool follows = false, settled = false, unsettled = false;

    if (llabs(query->time - client->alias_time) > FOLLOW_UP_TIME)
        return false;

    uint32_t tag = message_alias_tag(event_name(query));
    for (size_t i = 0; i < CLIENT_ALIASES; i++) {
        if (client->aliases[i].tag == tag) {
            follows = true;
            settled |= client->aliases[i].settled_type == query->type;
            unsettled |= !client->aliases[i].settled_type;
        }
    }
    /* systemd-resolved starts over at the target, with both types, if either found no data. */
    return follows && (!settled || (unsettled && query->time - client->alias_time <= learner_window(&client->learner)));
}
