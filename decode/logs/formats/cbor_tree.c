/* libcbor's own trees are not used: it allocates for whatever count a container claims. */
#include "decode/logs/formats/cbor_tree.h"

#include <cbor.h>

enum { MOST_DEPTH = 16, LONGEST_STRING = 1 << 20 };

static void add(void *context, enum cbor_kind kind, uint64_t number)
{
    struct cbor_tree *tree = context;

    *VECTOR_ADD(&tree->nodes) = (struct cbor_node){(int64_t)MIN_OF(number, INT64_MAX / 2), 1, 0, kind & 15U};
}

static void add_signed(void *context, enum cbor_kind kind, uint64_t magnitude)
{
    struct cbor_tree *tree = context;

    add(tree, kind, magnitude);
    tree->nodes.at[tree->nodes.count - 1].number ^= -1;
}

#define NUMBER_CALLBACKS(bits)                                                                                         \
    static void on_uint##bits(void *tree, uint##bits##_t number)                                                       \
    {                                                                                                                  \
        add(tree, KIND_NUMBER, number);                                                                                \
    }                                                                                                                  \
    static void on_negint##bits(void *tree, uint##bits##_t number)                                                     \
    {                                                                                                                  \
        add_signed(tree, KIND_NUMBER, number);                                                                         \
    }

NUMBER_CALLBACKS(8)
NUMBER_CALLBACKS(16)
NUMBER_CALLBACKS(32)
NUMBER_CALLBACKS(64)

static void on_string(void *context, cbor_data data, size_t size)
{
    struct cbor_tree *tree = context;
    size_t used = tree->bytes.count;

    add(tree, KIND_STRING, size);
    tree->nodes.at[tree->nodes.count - 1].offset = used & 0xfffffff;
    if (used + size >= tree->bytes.capacity)
        VECTOR_RESERVE(&tree->bytes, 2 * (used + size) + 1);
    memcpy(tree->bytes.at + used, data, size);
    tree->bytes.count += size;
}

static void on_array(void *tree, size_t count)
{
    add(tree, KIND_ARRAY, count);
}

static void on_map(void *tree, size_t count)
{
    add(tree, KIND_MAP, 2 * MIN_OF((uint64_t)count, UINT32_MAX));
}

/* A string in pieces is taken for an array of them. */
static void on_open_array(void *tree)
{
    add_signed(tree, KIND_ARRAY, 0);
}

static void on_open_map(void *tree)
{
    add_signed(tree, KIND_MAP, 0);
}

static void on_break(void *tree)
{
    add(tree, KIND_BREAK, 0);
}

static struct cbor_callbacks callbacks(void)
{
    struct cbor_callbacks all = cbor_empty_callbacks;

    all.uint8 = on_uint8;
    all.uint16 = on_uint16;
    all.uint32 = on_uint32;
    all.uint64 = on_uint64;
    all.negint8 = on_negint8;
    all.negint16 = on_negint16;
    all.negint32 = on_negint32;
    all.negint64 = on_negint64;
    all.byte_string = all.string = on_string;
    all.array_start = on_array;
    all.map_start = on_map;
    all.indef_array_start = all.byte_string_start = all.string_start = on_open_array;
    all.indef_map_start = on_open_map;
    all.indef_break = on_break;
    return all;
}

static bool fail(struct cbor_tree *tree, const char *fault)
{
    tree->fault = fault;
    return false;
}

/* Adds one node. A tag is passed over. */
static bool read_head(struct cbor_tree *tree, struct input *input, const struct cbor_callbacks *calls)
{
    enum { MAJOR_TAG = 6, MAJOR_BYTES = 2, MAJOR_TEXT = 3, EIGHT_BYTE_SIZE = 27 };
    size_t before = tree->nodes.count;

    if (before >= CBOR_TREE_MAX_NODES || tree->bytes.count >= CBOR_TREE_MAX_BYTES)
        return fail(tree, "a block is too large");
    for (size_t wanted = 1; input_peek(input, wanted);) {
        unsigned major = *input->at >> 5;

        /* libcbor 0.8 overflows on such a size. */
        if ((major == MAJOR_BYTES || major == MAJOR_TEXT) && (*input->at & 31) == EIGHT_BYTE_SIZE)
            return fail(tree, "a string is too long");

        struct cbor_decoder_result result = cbor_stream_decode(input->at, input_held(input), calls, tree);
        if (result.status == CBOR_DECODER_NEDATA) {
            if (input_held(input) > LONGEST_STRING)
                return fail(tree, "a string is too long");
            wanted = input_held(input) + 1;
            continue;
        }
        if (result.status != CBOR_DECODER_FINISHED)
            return fail(tree, "it is not CBOR");
        input_consume(input, result.read);
        wanted = 1;
        if (major == MAJOR_TAG)
            continue;
        if (tree->nodes.count == before)
            add(tree, KIND_OTHER, 0);
        return true;
    }
    return false;
}

static bool read_item(struct cbor_tree *tree, struct input *input, const struct cbor_callbacks *calls, int depth)
{
    size_t first = tree->nodes.count;

    if (!read_head(tree, input, calls))
        return false;

    struct cbor_node head = tree->nodes.at[first];
    if (head.kind != KIND_ARRAY && head.kind != KIND_MAP)
        return true;
    if (depth == MOST_DEPTH)
        return fail(tree, "it is nested too deeply");
    for (int64_t count = 0; count != head.number; count++) {
        size_t item = tree->nodes.count;

        if (!read_item(tree, input, calls, depth + 1))
            return false;
        if (tree->nodes.at[item].kind != KIND_BREAK)
            continue;
        if (head.number >= 0 || (head.kind == KIND_MAP && count % 2))
            return fail(tree, "a container ends too soon");
        tree->nodes.count--;
        break;
    }
    tree->nodes.at[first].nodes = (uint32_t)(tree->nodes.count - first);
    return true;
}

const struct cbor_node *cbor_read_head(struct cbor_tree *tree, struct input *input)
{
    struct cbor_callbacks calls = callbacks();

    tree->nodes.count = tree->bytes.count = 0;
    return read_head(tree, input, &calls) ? tree->nodes.at : NULL;
}

const struct cbor_node *cbor_read_item(struct cbor_tree *tree, struct input *input)
{
    struct cbor_callbacks calls = callbacks();

    tree->nodes.count = tree->bytes.count = 0;
    return read_item(tree, input, &calls, 0) ? tree->nodes.at : NULL;
}

void cbor_tree_free(struct cbor_tree *tree)
{
    VECTOR_FREE(&tree->nodes);
    VECTOR_FREE(&tree->bytes);
}

/* No map of C-DNS has more members, so a search of a shared one stays short. */
const struct cbor_node *cbor_member(const struct cbor_node *map, int key)
{
    enum { MOST_MEMBERS = 64 };
    const struct cbor_node *name = map && map->kind == KIND_MAP ? map + 1 : NULL;

    for (int i = 0; name && name < map + map->nodes && i < MOST_MEMBERS; i++) {
        const struct cbor_node *value = name + name->nodes;

        if (name->kind == KIND_NUMBER && name->number == key)
            return value;
        name = value + value->nodes;
    }
    return NULL;
}

int64_t cbor_number(const struct cbor_node *map, int key, int64_t fallback)
{
    const struct cbor_node *value = cbor_member(map, key);

    return value && value->kind == KIND_NUMBER ? value->number : fallback;
}

struct cursor cbor_bytes(const struct cbor_tree *tree, const struct cbor_node *string)
{
    static const uint8_t nothing[1];

    if (!string || string->kind != KIND_STRING)
        return (struct cursor){nothing, nothing, true};
    return cursor_over(tree->bytes.at + string->offset, (size_t)string->number);
}
