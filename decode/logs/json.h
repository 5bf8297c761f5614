/* One JSON value, parsed by YAJL into a flat tree that is used again for the next. */
#pragma once

#include "decode/logs/span.h"

/* A node is followed by all that lies within it. */
struct json {
    struct span key;  /* empty in an array */
    struct span text; /* a string without its escapes; a number, true or false as written; else empty */
    uint32_t nodes;   /* itself and those within it */
};

struct json_parser *json_parser_create(void);
/* Takes NULL. */
void json_parser_destroy(struct json_parser *parser);
/* NULL unless the text is one whole object or array. The tree points into the text, and lasts until the next call. */
const struct json *json_parse(struct json_parser *parser, struct span text);

/* Everything below takes NULL for a value that is not there, and then finds nothing. */
#define JSON_EACH(item, parent)                                                                                        \
    for (const struct json *item##_parent = (parent), *(item) = item##_parent ? item##_parent + 1 : NULL;              \
         (item) && (item) < item##_parent + item##_parent->nodes; (item) += (item)->nodes)

__attribute__((always_inline)) static inline const struct json *json_member(const struct json *object, const char *key)
{
    JSON_EACH (member, object)
        if (span_is(member->key, key))
            return member;
    return NULL;
}

static inline struct span json_text(const struct json *value)
{
    return value ? value->text : span_of("");
}

/* The text of a member. */
__attribute__((always_inline)) static inline struct span json_get(const struct json *object, const char *key)
{
    return json_text(json_member(object, key));
}

/* The first value at any depth that has this key, and text. */
const struct json *json_find(const struct json *value, const char *key);
