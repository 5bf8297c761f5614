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

/* The cells that a chain and a precedent share. The name is not yet given a number. */
static bool decode_chain(struct loader *loader, struct chain_fact *out, struct name_buffer *name,
                         const struct cell *row)
{
    const struct loaded_shape *shape = find_shape(loader, &row[1]);
    struct error unused;

    *out = (struct chain_fact){0};
    if (!shape || !name_parse(name, row[0].data, NULL, &unused) || !decode_seen(&out->lookups, &row[2]))
        return false;
    out->shape = shape->id;
    if (row[5].size == sizeof out->answer)
        out->answer = address_from_v6(row[5].data);
    else if (row[5].size)
        return false;
    return name->size + shape->longest_suffix <= NAME_MAX_SIZE;
}

static bool sum_chain(struct loader *loader, const struct cell *row, uint64_t *members, size_t count)
{
    struct chain_fact chain;
    struct name_buffer name;

    for (size_t i = 1; i < count; i++)
        if (members[i] < members[i - 1])
            return false;
    if (!decode_chain(loader, &chain, &name, row) || !decode_count(&chain.queries, &row[6]) ||
        !decode_count(&chain.wasted_queries, &row[7]) || !decode_count(&chain.wasted_time, &row[8]))
        return false;
    chain.clients = (struct sketch){.many = members, .count = (uint16_t)count, .capacity = SKETCH_SIZE};
    summer_add(&loader->summer, loader->facts, &chain, name_of(&name));
    return true;
}

static bool load_chain(struct loader *loader, const struct cell *row)
{
    uint64_t members[SKETCH_SIZE];
    size_t count = row[9].size / HASH_SIZE;

    if (row[9].size % HASH_SIZE || count > SKETCH_SIZE)
        return false;
    for (size_t i = 0; i < count; i++) {
        uint32_t hash;

        memcpy(&hash, (const char *)row[9].data + i * HASH_SIZE, HASH_SIZE);
        members[i] = sketch_member(le32toh(hash), loader->site_tag);
    }
    return sum_chain(loader, row, members, count);
}

static bool load_fleet_chain(struct loader *loader, const struct cell *row)
{
    uint64_t members[SKETCH_SIZE];
    size_t count = row[9].size / MEMBER_SIZE;

    if (count > SKETCH_SIZE)
        return false;
    memcpy(members, row[9].data, count * MEMBER_SIZE);
    for (size_t i = 0; i < count; i++)
        members[i] = le64toh(members[i]);
    return sum_chain(loader, row, members, count);
}

static bool load_precedent(struct loader *loader, const struct cell *row)
{
    struct chain_fact chain;
    struct name_buffer name;

    if (!decode_chain(loader, &chain, &name, row) || !shape_is_precedent(facts_shape(loader->facts, chain.shape)))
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

const struct row_kind shape_rows = {"shape", "nt", load_shape};
const struct row_kind chain_rows = {"chain", "tnnnnbnnnh", load_chain};
const struct row_kind precedent_rows = {"precedent", "tnnnnb", load_precedent};
const struct row_kind known_precedent_rows = {"precedent", "tnnnnb", load_known_precedent};
const struct row_kind fleet_chain_rows = {"chain", "ttnnnbnnnm", load_fleet_chain};
const struct row_kind fleet_precedent_rows = {"precedent", "ttnnnb", load_precedent};
const struct row_kind client_rows = {"client", "ttnnnnnn", load_client};
const struct row_kind profile_rows = {"profile", "tttnnnnnn", load_profile};
const struct row_kind upstream_rows = {"upstream", "ttnnnnnnn", load_upstream};
const struct row_kind counter_rows = {"counter", "ntnnn", load_counter};
const struct row_kind probe_rows = {"probe", "tnnnnt", load_probe};
const struct row_kind alg_rows = {"alg", "ttttnnn", load_alg};
const struct row_kind sensor_rows = {"sensor", "nttnnnnnn", load_sensor};

bool loader_add(struct loader *loader, const struct row_kind *kind, const struct cell *row)
{
    if (kind != &chain_rows && kind != &fleet_chain_rows)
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
