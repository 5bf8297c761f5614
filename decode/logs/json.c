#include "decode/logs/json.h"

#include <yajl/yajl_parse.h>

#include "base/vector.h"

enum { MOST_DEPTH = 32 };

struct json_parser {
    yajl_handle yajl;
    VECTOR(struct json) nodes;
    size_t open[MOST_DEPTH], depth;
    struct span text, key;
    VECTOR(char) unescaped; /* never longer than the text */
};

/* YAJL keeps a string that had escapes only during the call. */
static struct span keep(struct json_parser *parser, const void *bytes, size_t size)
{
    const char *at = bytes;

    if ((uintptr_t)at - (uintptr_t)parser->text.at > span_size(parser->text)) {
        size = MIN_OF(size, parser->unescaped.capacity - parser->unescaped.count);
        at = memcpy(parser->unescaped.at + parser->unescaped.count, bytes, size);
        parser->unescaped.count += size;
    }
    return (struct span){at, at + size};
}

static int add(struct json_parser *parser, struct span text)
{
    if (parser->nodes.count == parser->nodes.capacity)
        VECTOR_RESERVE(&parser->nodes, 2 * parser->nodes.count + 64);
    parser->nodes.at[parser->nodes.count++] = (struct json){parser->key, text, 1};
    parser->key.end = parser->key.at;
    return parser->depth || parser->nodes.count == 1;
}

static int on_null(void *parser)
{
    return add(parser, span_of(""));
}

static int on_boolean(void *parser, int value)
{
    return add(parser, span_of(value ? "true" : "false"));
}

static int on_number(void *parser, const char *text, size_t size)
{
    return add(parser, keep(parser, text, size));
}

static int on_string(void *parser, const unsigned char *text, size_t size)
{
    return add(parser, keep(parser, text, size));
}

static int on_key(void *context, const unsigned char *text, size_t size)
{
    struct json_parser *parser = context;

    parser->key = keep(parser, text, size);
    return true;
}

static int on_open(void *context)
{
    struct json_parser *parser = context;

    if (parser->depth == MOST_DEPTH || !on_null(parser))
        return false;
    parser->open[parser->depth++] = parser->nodes.count - 1;
    return true;
}

static int on_close(void *context)
{
    struct json_parser *parser = context;
    size_t first = parser->open[--parser->depth];

    parser->nodes.at[first].nodes = (uint32_t)(parser->nodes.count - first);
    return true;
}

/* A name may hold any bytes, and some servers write them as they are. */
static void start(struct json_parser *parser)
{
    static const yajl_callbacks callbacks = {on_null, on_boolean, NULL,     NULL,    on_number, on_string,
                                             on_open, on_key,     on_close, on_open, on_close};

    parser->yajl = memory_check(yajl_alloc(&callbacks, NULL, parser));
    yajl_config(parser->yajl, yajl_allow_multiple_values, 1);
    yajl_config(parser->yajl, yajl_dont_validate_strings, 1);
}

struct json_parser *json_parser_create(void)
{
    struct json_parser *parser = memory_alloc(1, sizeof *parser);

    start(parser);
    return parser;
}

void json_parser_destroy(struct json_parser *parser)
{
    if (!parser)
        return;
    yajl_free(parser->yajl);
    VECTOR_FREE(&parser->nodes);
    VECTOR_FREE(&parser->unescaped);
    free(parser);
}

const struct json *json_parse(struct json_parser *parser, struct span text)
{
    if (!(span_starts(text, "{") && span_ends(text, "}")) && !(span_starts(text, "[") && span_ends(text, "]")))
        return NULL;
    VECTOR_RESERVE(&parser->unescaped, span_size(text));
    parser->nodes.count = parser->unescaped.count = parser->depth = 0;
    parser->text = text;
    parser->key = span_of("");
    if (yajl_parse(parser->yajl, (const unsigned char *)text.at, span_size(text)) == yajl_status_ok &&
        yajl_complete_parse(parser->yajl) == yajl_status_ok && !parser->depth && parser->nodes.count)
        return parser->nodes.at;
    yajl_free(parser->yajl);
    start(parser);
    return NULL;
}

const struct json *json_find(const struct json *value, const char *key)
{
    size_t size = strlen(key);

    for (const struct json *node = value; node && node < value + value->nodes; node++)
        if (span_size(node->key) == size && !memcmp(node->key.at, key, size) && !span_is_empty(node->text))
            return node;
    return NULL;
}
