#include "nat/ports.h"

#include "base/clock.h"
#include "base/index.h"
#include "base/random.h"

/* Ports below the first are for servers. The tries bound the search when an address is nearly full. */
enum { PORT_COUNT = 65536, FIRST_PORT = 1024, TRIES = 64 };

/* By then a DNS client has had its answer, or given up. */
#define PORT_HOLD (30 * SECOND)

struct port_slot {
    struct nat_endpoint client;
    bool taken;
    int64_t used;
};

struct shared_address {
    struct address alias;
    bool stream;
    struct port_slot *slots; /* by port */
    struct index by_client;
    uint32_t turn;
    uint64_t key;
};

static struct shared_address *find_shared(const struct port_table *table, const struct address *alias, bool stream)
{
    VECTOR_EACH (shared, &table->shared)
        if (shared->stream == stream && address_equal(&shared->alias, alias))
            return shared;
    return NULL;
}

static uint32_t hash_client(const struct shared_address *shared, const struct nat_endpoint *client)
{
    return hash_bytes(shared->key, client, sizeof *client);
}

/* With all of a few dozen ports busy, the one that has been quiet longest changes hands. */
static uint16_t choose_port(struct shared_address *shared, uint16_t wanted, int64_t time)
{
    uint16_t port = wanted, oldest = wanted;

    for (unsigned i = 0; i < TRIES; i++) {
        const struct port_slot *slot = &shared->slots[port];

        if (!slot->taken || time - slot->used > PORT_HOLD)
            return port;
        if (slot->used < shared->slots[oldest].used)
            oldest = port;
        port = (uint16_t)(FIRST_PORT + shared->turn++ % (PORT_COUNT - FIRST_PORT));
    }
    return oldest;
}

static uint16_t port_of(struct shared_address *shared, const struct nat_endpoint *client, int64_t time)
{
    INDEX_EACH (port, &shared->by_client, hash_client(shared, client))
        if (shared->slots[port].client.port == client->port &&
            address_equal(&shared->slots[port].client.address, &client->address))
            return (uint16_t)port;

    uint16_t port = choose_port(shared, client->port, time);
    struct port_slot *slot = &shared->slots[port];
    if (slot->taken)
        index_remove(&shared->by_client, hash_client(shared, &slot->client), port);
    *slot = (struct port_slot){.client = *client, .taken = true};
    index_add(&shared->by_client, hash_client(shared, client), port);
    return port;
}

uint16_t ports_assign(struct port_table *table, const struct address *alias, bool stream,
                      const struct nat_endpoint *client, int64_t time)
{
    struct shared_address *shared = find_shared(table, alias, stream);

    if (!shared) {
        shared = VECTOR_ADD(&table->shared);
        *shared = (struct shared_address){.alias = *alias, .stream = stream, .key = random_u64()};
        shared->slots = memory_alloc(PORT_COUNT, sizeof *shared->slots);
    }

    uint16_t port = port_of(shared, client, time);
    shared->slots[port].used = time;
    return port;
}

const struct nat_endpoint *ports_client(const struct port_table *table, const struct nat_endpoint *shared, bool stream)
{
    const struct shared_address *found = find_shared(table, &shared->address, stream);

    return found && found->slots[shared->port].taken ? &found->slots[shared->port].client : NULL;
}

void ports_free(struct port_table *table)
{
    VECTOR_EACH (shared, &table->shared) {
        free(shared->slots);
        index_free(&shared->by_client);
    }
    VECTOR_FREE(&table->shared);
}
