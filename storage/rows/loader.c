#include "storage/rows/loader.h"

#include <endian.h>

#include "decode/message.h"

/* Far above any real count, and low enough that sums of them stay within an int64_t. */
#define MAX_COUNT (INT64_C(1) << 56)

static bool within(const struct cell *cell, int64_t most)
{
    return cell->number >= 0 && cell->number <= most;
}

static bool decode_count(uint64_t *out, const struct cell *cell)
{
    *out = (uint64_t)cell->number;
    return within(cell, MAX_COUNT);
}

static bool decode_small(uint8_t *out, const struct cell *cell, uint8_t most)
{
    *out = (uint8_t)cell->number;
    return within(cell, most);
}

static bool decode_span(int64_t *first, int64_t *last, const struct cell *row)
{
    *first = row[0].number;
    *last = row[1].number;
    return within(&row[1], LAST_TIME) && within(&row[0], *last);
}

bool decode_seen(struct seen *out, const struct cell *row)
{
    return decode_count(&out->count, &row[0]) && decode_span(&out->first, &out->last, &row[1]);
}

static bool decode_name(struct loader *loader, uint32_t *out, const struct cell *cell)
{
    struct name_buffer name;
    struct error unused;

    if (!name_parse(&name, cell->data, NULL, &unused))
        return false;
    *out = facts_name_id(loader->facts, name_of(&name));
    return true;
}

static bool decode_address(struct address *out, const struct cell *cell)
{
    struct error unused;

    return address_parse(out, cell->data, &unused);
}

static uint32_t decode_text(struct loader *loader, const struct cell *cell)
{
    return facts_text_id(loader->facts, cell->data);
}

static uint32_t intern_shape_text(struct loader *loader, const struct cell *text)
{
    uint32_t id = interner_add(&loader->shape_texts, text->data, text->size);

    if (id == loader->shapes.count)
        VECTOR_ADD(&loader->shapes)->id = INDEX_NONE;
    return id;
}

/* Only the shapes that a loaded row uses reach the facts. */
static bool parse_shape(struct loader *loader, uint32_t text)
{
    struct loaded_shape *loaded = &loader->shapes.at[text];
    struct arena arena = {0};
    struct shape shape;
    bool valid = shape_parse(&shape, loader->shape_texts.items.at[text].data, &arena);

    if (valid) {
        summer_flush(&loader->summer);
        loaded->id = facts_shape_id(loader->facts, &shape);
        for (size_t i = 0; i < shape.count; i++)
            loaded->longest_suffix = MAX_OF(loaded->longest_suffix, shape.steps[i].suffix.size);
    }
    arena_free(&arena);
    return valid;
}

/* Shapes come in the order of their numbers, which start at 1 and seldom have gaps. */
static uint32_t find_stored_shape(const struct loader *loader, int64_t number)
{
    const struct interner *ids = &loader->shape_ids;
    uint64_t guess = (uint64_t)number - 1;

    if (guess < ids->items.count && !memcmp(ids->items.at[guess].data, &number, sizeof number))
        return (uint32_t)guess;
    return interner_find(ids, &number, sizeof number);
}

static const struct loaded_shape *find_shape(struct loader *loader, const struct cell *cell)
{
    uint32_t text;

    if (cell->kind == CELL_TEXT) {
        text = intern_shape_text(loader, cell);
    } else {
        uint32_t id = find_stored_shape(loader, cell->number);

        if (id == INDEX_NONE)
            return NULL;
        text = loader->shape_texts_by_id.at[id];
    }
    return loader->shapes.at[text].id != INDEX_NONE || parse_shape(loader, text) ? &loader->shapes.at[text] : NULL;
}

static bool load_shape(struct loader *loader, const struct cell *row)
{
    if (interner_add(&loader->shape_ids, &row[0].number, sizeof row[0].number) != loader->shape_texts_by_id.count)
        return false;

    uint32_t text = intern_shape_text(loader, &row[1]);
    *VECTOR_ADD(&loader->shape_texts_by_id) = text;
    return true;
}

/* The other cells that a chain and a precedent share. The name is not yet given a number. */
static bool decode_chain(struct chain_fact *out, struct name_buffer *name, const struct loaded_shape *shape,
                         const struct cell *row)
{
    struct error unused;

    if (!name_parse(name, row[0].data, NULL, &unused) || !decode_seen(&out->lookups, &row[2]) ||
        (row[5].size && row[5].size != sizeof out->answer))
        return false;
    out->bucket = 0;
    out->shape = shape->id;
    out->answer = row[5].size ? address_from_v6(row[5].data) : (struct address){{0}};
    return name->size + shape->longest_suffix <= NAME_MAX_SIZE;
}

/* The last cell holds clients of `size` bytes: hashes, or whole members. */
static inline bool decode_clients(struct sketch *out, const struct cell *cell, size_t size, uint32_t site_tag)
{
    uint64_t before = 0;

    for (size_t i = 0; i < out->count; i++) {
        uint64_t member = 0;

        memcpy(&member, (const char *)cell->data + i * size, size);
        member = size == HASH_SIZE ? sketch_member((uint32_t)le64toh(member), site_tag) : le64toh(member);
        if (member < before)
            return false;
        before = out->many[i] = member;
    }
    return true;
}

static inline bool sum_chain(struct loader *loader, const struct cell *row, size_t client_size)
{
    const struct loaded_shape *shape = find_shape(loader, &row[1]);

    if (!shape || row[9].size % client_size || row[9].size / client_size > SKETCH_SIZE)
        return false;

    struct summer_room room = summer_room(&loader->summer, row[9].size / client_size);
    struct chain_fact *chain = room.chain;
    if (!decode_chain(chain, room.name, shape, row) || !decode_count(&chain->queries, &row[6]) ||
        !decode_count(&chain->wasted_queries, &row[7]) || !decode_count(&chain->wasted_time, &row[8]) ||
        !decode_clients(&chain->clients, &row[9], client_size, loader->site_tag))
        return false;
    summer_add(&loader->summer, loader->facts, room);
    return true;
}

static bool load_chain(struct loader *loader, const struct cell *row)
{
    return sum_chain(loader, row, HASH_SIZE);
}

static bool load_fleet_chain(struct loader *loader, const struct cell *row)
{
    return sum_chain(loader, row, MEMBER_SIZE);
}

static bool load_precedent(struct loader *loader, const struct cell *row)
{
    const struct loaded_shape *shape = find_shape(loader, &row[1]);
    struct chain_fact chain = {0};
    struct name_buffer name;

    if (!shape || !decode_chain(&chain, &name, shape, row) ||
        !shape_is_precedent(facts_shape(loader->facts, chain.shape)))
        return false;
    chain.name = facts_name_id(loader->facts, name_of(&name));
    facts_add_precedent(loader->facts, &chain);
    return true;
}

static bool load_known_precedent(struct loader *loader, const struct cell *row)
{
    struct name_buffer name;
    struct error unused;

    if (!name_parse(&name, row[0].data, NULL, &unused))
        return false;
    return interner_find_name(&loader->facts->names, name_of(&name)) == INDEX_NONE || load_precedent(loader, row);
}

static bool load_client(struct loader *loader, const struct cell *row)
{
    struct client_fact client = {
        .site = decode_text(loader, &row[0]), .hours = (uint32_t)row[6].number, .hours_seen = (uint32_t)row[7].number};

    if (!decode_address(&client.address, &row[1]) || !decode_seen(&client.lookups, &row[2]) ||
        !decode_count(&client.queries, &row[5]) || !within(&row[6], (1 << 24) - 1) || !within(&row[7], UINT32_MAX))
        return false;
    facts_add_client(loader->facts, &client);
    return true;
}

/* The search list is checked where it is read, by facts_profile(). */
static bool load_profile(struct loader *loader, const struct cell *row)
{
    struct profile_fact profile = {.site = decode_text(loader, &row[0]), .search = decode_text(loader, &row[2])};

    if (!decode_address(&profile.address, &row[1]) || !decode_seen(&profile.lookups, &row[3]) ||
        !decode_small(&profile.ndots, &row[6], MAX_NDOTS) || !decode_small(&profile.short_order, &row[7], ORDER_POST) ||
        !decode_small(&profile.long_order, &row[8], ORDER_POST))
        return false;
    facts_add_profile(loader->facts, &profile);
    return true;
}

static bool load_upstream(struct loader *loader, const struct cell *row)
{
    struct upstream_fact upstream = {0};

    if (!decode_name(loader, &upstream.name, &row[0]) || !decode_address(&upstream.server, &row[1]) ||
        !decode_small(&upstream.result, &row[2], UPSTREAM_NXDOMAIN) ||
        !decode_small(&upstream.group, &row[3], TYPE_GROUPS - 1) ||
        !decode_small(&upstream.zone_labels, &row[4], LABELS_UNKNOWN) ||
        (upstream.zone_labels > NAME_MAX_LABELS && upstream.zone_labels != LABELS_UNKNOWN) ||
        !decode_small(&upstream.forwarded, &row[5], 1) || !decode_seen(&upstream.seen, &row[6]))
        return false;
    facts_add_upstream(loader->facts, &upstream);
    return true;
}

bool is_printable(const struct cell *cell)
{
    for (const char *c = cell->data; *c; c++)
        if (*c < ' ' || *c > '~')
            return false;
    return *(const char *)cell->data;
}

static bool load_counter(struct loader *loader, const struct cell *row)
{
    struct counter_fact counter = {.minute = row[0].number, .counter = decode_text(loader, &row[1])};

    if (!within(&row[0], LAST_TIME) || !is_printable(&row[1]) || !decode_seen(&counter.seen, &row[2]))
        return false;
    facts_add_counter(loader->facts, &counter);
    return true;
}

static bool load_probe(struct loader *loader, const struct cell *row)
{
    struct probe_fact probe = {.detail = decode_text(loader, &row[5])};

    if (!decode_name(loader, &probe.name, &row[0]) || !decode_small(&probe.subject, &row[1], PROBE_WILDCARD) ||
        !decode_span(&probe.first, &probe.last, &row[2]) || !decode_small(&probe.state, &row[4], STATE_DATA))
        return false;
    *VECTOR_ADD(&loader->facts->probes) = probe;
    return true;
}

static bool load_alg(struct loader *loader, const struct cell *row)
{
    struct alg_fact alg = {.fault = decode_text(loader, &row[1])};

    alg.inside = decode_text(loader, &row[2]);
    alg.outside = decode_text(loader, &row[3]);
    if (!decode_name(loader, &alg.name, &row[0]) || !decode_seen(&alg.seen, &row[4]))
        return false;
    *VECTOR_ADD(&loader->facts->algs) = alg;
    return true;
}

static bool load_sensor(struct loader *loader, const struct cell *row)
{
    struct sensor_fact sensor = {.database = (uint64_t)row[0].number, .name = decode_text(loader, &row[1])};

    sensor.site = decode_text(loader, &row[2]);
    if (!decode_span(&sensor.first, &sensor.last, &row[3]) || !decode_count(&sensor.packets, &row[5]) ||
        !decode_count(&sensor.lookups, &row[6]) || !decode_count(&sensor.observed, &row[7]) ||
        !decode_count(&sensor.lost, &row[8]))
        return false;
    *VECTOR_ADD(&loader->facts->sensors) = sensor;
    return true;
}

const struct row_kind shape_rows = {"shape", "nt", .load = load_shape};
const struct row_kind chain_rows = {"chain", "tnnnnbnnnh", .load = load_chain, .summed = true};
const struct row_kind precedent_rows = {"precedent", "tnnnnb", .load = load_precedent};
const struct row_kind known_precedent_rows = {"precedent", "tnnnnb", .load = load_known_precedent};
const struct row_kind fleet_chain_rows = {"chain", "ttnnnbnnnm", .load = load_fleet_chain, .summed = true};
const struct row_kind fleet_precedent_rows = {"precedent", "ttnnnb", .load = load_precedent};
const struct row_kind client_rows = {"client", "ttnnnnnn", .load = load_client};
const struct row_kind profile_rows = {"profile", "tttnnnnnn", .load = load_profile};
const struct row_kind upstream_rows = {"upstream", "ttnnnnnnn", .load = load_upstream};
const struct row_kind counter_rows = {"counter", "ntnnn", .load = load_counter};
const struct row_kind probe_rows = {"probe", "tnnnnt", .load = load_probe};
const struct row_kind alg_rows = {"alg", "ttttnnn", .load = load_alg};
const struct row_kind sensor_rows = {"sensor", "nttnnnnnn", .load = load_sensor};

bool loader_add(struct loader *loader, const struct row_kind *kind, const struct cell *row)
{
    if (!kind->summed)
        summer_flush(&loader->summer);
    return row_fits(row, kind->layout) && kind->load(loader, row);
}

void loader_finish(struct loader *loader)
{
    summer_finish(&loader->summer);
    interner_free(&loader->shape_ids);
    interner_free(&loader->shape_texts);
    VECTOR_FREE(&loader->shape_texts_by_id);
    VECTOR_FREE(&loader->shapes);
}
