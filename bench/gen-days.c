/*
 * gen-days: a database of whole days at a large site, written through the store as a sensor would write it.
 *
 *   gen-days DB DAYS NAMES CLIENTS
 *
 * The days start on 2026-03-01 UTC, and each has exactly NAMES distinct names. The name of rank r is looked up about
 * NAMES/r times a day, and at least once, by as many clients as that allows. The rarer half of the names is new each
 * day.
 */
#include <stdio.h>

#include "analysis/counter.h"
#include "storage/store.h"

#define START (INT64_C(1772323200) * SECOND)
#define NEGATIVE "address 10.0.0.53 | corp.example.com nxdomain authoritative | eng.example.com nxdomain authoritative"

/* Of every ten names, seven are public, one is local, one leaks as a label and one lies under an undelegated TLD. */
static const struct sort {
    const char *ending, *shape;
} sorts[10] = {
    {".com", "address 10.0.0.53 | . data"},
    {".net", "address 10.0.0.53 | . data"},
    {".cdn.net", "address 10.0.0.53 | . data alias"},
    {".cdn.com", "address 10.0.0.53 | . data alias"},
    {".org", "address 10.0.0.53 | . data"},
    {".api.com", NEGATIVE " | . data"},
    {".io", NEGATIVE " | . data"},
    {"", "address 10.0.0.53 | corp.example.com nxdomain authoritative | eng.example.com data authoritative private"},
    {"", NEGATIVE " | . nxdomain zone=0"},
    {".lan", NEGATIVE " | . nxdomain zone=0"},
};

struct hour {
    struct facts facts;
    int64_t start;
    unsigned number; /* since the first */
    uint32_t shapes[COUNT_OF(sorts)];
    uint64_t names, clients, lookups, queries;
};

static void check(bool ok, const struct error *error)
{
    if (!ok) {
        log_line("gen-days: %s", error->text);
        exit(1);
    }
}

static struct address client_address(uint64_t number)
{
    return address_from_v4((uint8_t[]){10, (uint8_t)(1 + (number >> 16)), (uint8_t)(number >> 8), (uint8_t)number});
}

static struct seen seen_in(const struct hour *hour, uint64_t count)
{
    return (struct seen){count, hour->start, hour->start + HOUR - SECOND};
}

static void add_name(struct hour *hour, uint64_t rank, uint64_t lookups)
{
    size_t sort = rank % COUNT_OF(sorts);
    uint64_t steps = facts_shape(&hour->facts, hour->shapes[sort])->count;
    struct name_buffer name;
    struct error error;
    char text[64];

    snprintf(text, sizeof text, "h%08x-%u%s", (unsigned)(rank * 2654435761U),
             rank > hour->names / 2 ? hour->number / 24 : 0, sorts[sort].ending);
    check(name_parse(&name, text, NULL, &error), &error);

    struct chain_fact *row =
        facts_add_chain(&hour->facts, &(struct chain_fact){.bucket = hour->start,
                                                           .name = facts_name_id(&hour->facts, name_of(&name)),
                                                           .shape = hour->shapes[sort],
                                                           .lookups = seen_in(hour, lookups),
                                                           .queries = lookups * steps,
                                                           .wasted_queries = lookups * (steps - 1),
                                                           .wasted_time = lookups * (steps - 1) * MILLISECOND});
    for (uint64_t i = 0; i < MIN_OF(lookups, hour->clients); i++) {
        struct address client = client_address((rank * 7919 + hour->number * lookups + i) % hour->clients);

        uint64_t member = sketch_member(sketch_hash(&client), 0);
        struct sketch one = sketch_over(&member, 1, false);

        sketch_join(&row->clients, &one, &hour->facts.arena);
    }
    hour->lookups += lookups;
    hour->queries += lookups * steps;
}

static void add_names(struct hour *hour)
{
    for (size_t i = 0; i < COUNT_OF(sorts); i++) {
        struct shape shape = {0};

        check(shape_parse(&shape, sorts[i].shape, &hour->facts.arena), &(struct error){.text = "a shape is wrong"});
        hour->shapes[i] = facts_shape_id(&hour->facts, &shape);
    }
    for (uint64_t rank = 1; rank <= hour->names; rank++) {
        uint64_t daily = hour->names / rank, lookups = daily / 24 + ((rank + hour->number) % 24 < daily % 24);

        if (lookups)
            add_name(hour, rank, lookups);
    }
}

static void add_clients(struct hour *hour)
{
    uint32_t site = facts_text_id(&hour->facts, "");
    uint32_t search = facts_text_id(&hour->facts, "corp.example.com eng.example.com");
    struct seen lookups = seen_in(hour, hour->lookups / hour->clients + 1);

    for (uint64_t i = 0; i < hour->clients; i++) {
        facts_add_client(&hour->facts,
                         &(struct client_fact){hour->start, client_address(i), site, lookups,
                                               hour->queries / hour->clients, 1U << hour->number % 24, 1});
        facts_add_profile(&hour->facts, &(struct profile_fact){hour->start, client_address(i), site, search, lookups,
                                                               i % 5 ? 1 : 5, ORDER_PRE, ORDER_POST, CLIENT_GLIBC});
    }
}

static void add_counter(struct hour *hour, const char *counter, uint64_t count)
{
    for (int64_t minute = hour->start; minute < hour->start + HOUR; minute += MINUTE)
        facts_add_counter(&hour->facts, &(struct counter_fact){minute,
                                                               facts_text_id(&hour->facts, counter),
                                                               {count / 60, minute, minute + MINUTE - SECOND}});
}

static void write_hour(struct store *store, struct hour hour)
{
    struct error error;

    add_names(&hour);
    add_clients(&hour);
    add_counter(&hour, COUNTER_PACKETS, 2 * hour.queries);
    add_counter(&hour, COUNTER_MESSAGES, 2 * hour.queries);
    add_counter(&hour, COUNTER_QUERIES, hour.queries);
    add_counter(&hour, COUNTER_RESPONSES, hour.queries);
    add_counter(&hour, COUNTER_LOOKUPS, hour.lookups);
    add_counter(&hour, COUNTER_OBSERVED, HOUR);
    check(store_begin(store, &error) && store_add(store, &hour.facts, &error) && store_commit(store, &error), &error);
    facts_free(&hour.facts);
}

int main(int argc, char **argv)
{
    uint64_t numbers[3] = {0};
    struct error error;

    for (int i = 2; argc == 5 && i < argc; i++)
        numbers[i - 2] = strtoull(argv[i], NULL, 10);
    check(numbers[0] && numbers[1] && numbers[2], &(struct error){.text = "usage: gen-days DB DAYS NAMES CLIENTS"});

    struct store *store = store_open(argv[1], STORE_CREATE, &error);
    check(store, &error);
    for (unsigned hour = 0; hour < 24 * numbers[0]; hour++)
        write_hour(
            store,
            (struct hour){.start = START + hour * HOUR, .number = hour, .names = numbers[1], .clients = numbers[2]});
    store_close(store);
    return 0;
}
