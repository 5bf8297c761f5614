#include "storage/rows/loader.h"

#include <assert.h>

#include "storage/rows/tables.h"

struct stored_shape {
    int64_t id;
    const char *text;
};

#define ROW struct stored_shape
static const struct column shape_columns[] = {
    {"id", COLUMN_NUMBER, FIELD(id), .merge = MERGE_KEY},
    {"text", COLUMN_STRING, FIELD(text)},
};

const struct row_kind shape_rows = {"shape", COLUMNS(shape_columns)};

static uint32_t intern_shape_text(struct loader *loader, const char *text, size_t size)
{
    uint32_t id = interner_add(&loader->shape_texts, text, size);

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
        chain_queue_pause(&loader->chains);
        loaded->id = facts_shape_id(loader->decoder.facts, &shape);
        loaded->shape = facts_shape(loader->decoder.facts, loaded->id);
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
        text = intern_shape_text(loader, cell->data, cell->size);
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
    struct stored_shape shape;

    if (!decode_row(&loader->decoder, &shape_rows, row, &shape) ||
        interner_add(&loader->shape_ids, &shape.id, sizeof shape.id) != loader->shape_texts_by_id.count)
        return false;

    uint32_t text = intern_shape_text(loader, shape.text, strlen(shape.text));
    *VECTOR_ADD(&loader->shape_texts_by_id) = text;
    return true;
}

/* Gives the chain that was just decoded its shape. Each of its candidates must be short enough for a name. */
static inline bool set_shape(struct loader *loader, struct chain_fact *chain)
{
    const struct loaded_shape *shape = find_shape(loader, loader->decoder.shape);

    if (!shape)
        return false;
    chain->shape = shape->id;
    return loader->decoder.chain_name.size + shape->longest_suffix <= NAME_MAX_SIZE;
}

/* For the chain that was just given its shape. */
static bool is_held_back(struct loader *loader, const struct chain_fact *chain)
{
    return loader->sieve && !sieve_passes_chain(loader->sieve, chain, name_of(&loader->decoder.chain_name),
                                                find_shape(loader, loader->decoder.shape)->shape);
}

static bool load_chain(struct loader *loader, const struct cell *row)
{
    struct chain_fact *chain = chain_queue_reserve(&loader->chains);

    if (!decode_chain(&loader->decoder, row, chain) || !set_shape(loader, chain))
        return false;
    if (is_held_back(loader, chain))
        loader->decoder.facts->unscored_lookups += chain->lookups.count;
    else
        chain_queue_add(&loader->chains, loader->decoder.facts, name_of(&loader->decoder.chain_name));
    return true;
}

static bool load_precedent(struct loader *loader, const struct cell *row)
{
    struct facts *facts = loader->decoder.facts;
    struct chain_fact chain = {0};

    if (!decode_row(&loader->decoder, &precedent_rows, row, &chain))
        return false;

    struct name name = name_of(&loader->decoder.chain_name);
    if (loader->known_names_only && interner_find_name(&facts->names, name) == INDEX_NONE)
        return true;
    if (!set_shape(loader, &chain) || !shape_is_precedent(facts_shape(facts, chain.shape)))
        return false;
    if (is_held_back(loader, &chain))
        return true;
    chain.name = facts_name_id(facts, name);
    facts_add_precedent(facts, &chain);
    return true;
}

static bool load_fact(struct loader *loader, const struct row_kind *kind, const struct cell *row)
{
    struct any_fact fact;

    assert(kind->add && kind->size <= sizeof fact);
    if (loader->sieve && !sieve_passes_row(loader->sieve, kind, row))
        return true;
    memset(&fact, 0, kind->size);
    return decode_row(&loader->decoder, kind, row, &fact) && kind->add(loader->decoder.facts, &fact);
}

bool loader_add(struct loader *loader, const struct row_kind *kind, const struct cell *row)
{
    if (kind == &chain_rows)
        return load_chain(loader, row);
    chain_queue_flush(&loader->chains);
    if (kind == &shape_rows)
        return load_shape(loader, row);
    return kind == &precedent_rows ? load_precedent(loader, row) : load_fact(loader, kind, row);
}

void loader_finish(struct loader *loader)
{
    chain_queue_finish(&loader->chains);
    interner_free(&loader->shape_ids);
    interner_free(&loader->shape_texts);
    VECTOR_FREE(&loader->shape_texts_by_id);
    VECTOR_FREE(&loader->shapes);
}
