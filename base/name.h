/*
 * Domain names. In memory a name is its wire form in lower case, uncompressed and without the closing zero: the root
 * is empty, two names join by concatenation, and equal names have equal bytes.
 */
#pragma once

#include <assert.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include "base/arena.h"
#include "base/error.h"

enum { NAME_MAX_SIZE = 254, NAME_MAX_LABEL = 63, NAME_MAX_LABELS = 127, NAME_MAX_TEXT = 4 * NAME_MAX_SIZE + 1 };

/* A view of bytes that something else owns. A zeroed name is the root. */
struct name {
    const uint8_t *wire;
    size_t size;
};

/* Room for any name. */
struct name_buffer {
    uint8_t size;
    uint8_t wire[NAME_MAX_SIZE + 2]; /* whole blocks of it can be read */
};

struct name_text {
    char text[NAME_MAX_TEXT];
};

/* A name from a literal in wire form: NAME_LITERAL("\4home\4arpa"). Mind that octal escapes take up to three digits. */
#define NAME_LITERAL(wire) ((struct name){(const uint8_t *)(wire), sizeof(wire) - 1})

static inline struct name name_of(const struct name_buffer *buffer)
{
    return (struct name){buffer->wire, buffer->size};
}

/* Whether `size` bytes, at most 8, differ. */
__attribute__((always_inline)) static inline bool name_bytes_differ(const uint8_t *a, const uint8_t *b, size_t size)
{
    uint64_t left = 0, right = 0;

    assert(size <= sizeof left);
    memcpy(&left, a, size);
    memcpy(&right, b, size);
    return left != right;
}

/* Names are short, so a few loads that overlap cost less than a call to memcmp(). */
__attribute__((always_inline)) static inline bool name_equal(struct name a, struct name b)
{
    size_t size = a.size;

    if (size != b.size)
        return false;
    if (size < 4)
        return !size || (!name_bytes_differ(a.wire, b.wire, 2) && a.wire[size - 1] == b.wire[size - 1]);
    if (size < 8)
        return !name_bytes_differ(a.wire, b.wire, 4) && !name_bytes_differ(a.wire + size - 4, b.wire + size - 4, 4);
    for (size_t at = 0; at < size - 8; at += 8)
        if (name_bytes_differ(a.wire + at, b.wire + at, 8))
            return false;
    return !name_bytes_differ(a.wire + size - 8, b.wire + size - 8, 8);
}

/* Without its first label. The parent of the root is the root. */
static inline struct name name_parent(struct name name)
{
    return name.size ? (struct name){name.wire + name.wire[0] + 1, name.size - name.wire[0] - 1} : name;
}

static inline struct name name_first_label(struct name name)
{
    return (struct name){name.wire, name.size ? name.wire[0] + (size_t)1 : 0};
}

static inline unsigned name_labels(struct name name)
{
    unsigned count = 0;

    for (size_t at = 0; at < name.size; at += name.wire[at] + (size_t)1)
        count++;
    return count;
}

/* The first `size` bytes, and what follows them. `size` must lie between two labels. */
static inline struct name name_head(struct name name, size_t size)
{
    assert(size <= name.size);
    return (struct name){name.wire, size};
}

static inline struct name name_tail(struct name name, size_t size)
{
    assert(size <= name.size);
    return size ? (struct name){name.wire + size, name.size - size} : name;
}

/* The last `count` labels, or all of them. */
struct name name_last_labels(struct name name, unsigned count);
/* Whether `name` is `zone` or lies beneath it. */
bool name_is_under(struct name name, struct name zone);
/* The size in bytes of the leading labels that both share. */
size_t name_common_head(struct name a, struct name b);
/* A total order: label by label from the left. */
int name_compare(struct name a, struct name b);

/* These give a view of `out`, or of the arena's copy. */
struct name name_store(struct name_buffer *out, struct name name);
struct name name_copy(struct arena *arena, struct name name);
/* False if the result would be too long. */
bool name_join(struct name_buffer *out, struct name head, struct name tail);

/*
 * Text without the trailing dot; the root is ".". A dot or backslash in a label follows a backslash, and a byte outside
 * 0x21 to 0x7e is \DDD, so the text is printable ASCII. name_format() returns its length.
 */
size_t name_format(char out[static NAME_MAX_TEXT], struct name name);
struct name_text name_text(struct name name);

/*
 * The reverse of name_format(). Also takes upper case, a trailing dot (noted in `*rooted`, if that is not NULL) and
 * UTF-8 labels, which become A-labels. The error quotes the text.
 */
bool name_parse(struct name_buffer *out, const char *text, bool *rooted, struct error *error);
