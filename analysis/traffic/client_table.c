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

void client_note_label(struct tracked_client *client, const struct event *query)
{
    struct random_label label, *earlier = client->random_labels;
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

        client->has_bursts = true;
        client->bursts[client->next_burst++ % CLIENT_BURSTS] = (struct burst){label.time, 10 * vowels < 3 * letters};
    }
    earlier[0] = earlier[1];
    earlier[1] = label;
}

const struct burst *client_burst_of(const struct tracked_client *client, const struct lookup *lookup)
{
    struct random_label label;

    if (!client->has_bursts)
        return NULL;
    for (const struct burst *burst = client->bursts; burst < client->bursts + CLIENT_BURSTS && burst->time; burst++)
        if (lookup->time <= burst->time && burst->time - lookup->time <= BURST_TIME &&
            could_be_random(lookup->name, &label))
            return burst;
    return NULL;
}
