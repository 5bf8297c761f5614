/* A response as a probe reads it. The input's own id and question are taken for the query's, so that it gets far. */
#include <ctype.h>

#include "base/cursor.h"
#include "probe/reply.h"
#include "tests/fuzz/harness/fuzz.h"

static void require_printable(const char *text)
{
    for (; text && *text; text++)
        REQUIRE(*text >= ' ' && *text <= '~');
}

static void read_name(struct name_buffer *out, struct cursor *in)
{
    for (uint8_t length; (length = cursor_u8(in)) && length <= NAME_MAX_LABEL && out->size + length < NAME_MAX_SIZE;) {
        out->wire[out->size++] = length;
        while (length--)
            out->wire[out->size++] = (uint8_t)tolower(cursor_u8(in));
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct cursor in = cursor_over(data, size);
    struct name_buffer name = {0};
    struct arena arena = {0};
    struct reply reply;
    uint16_t id = cursor_u16(&in);

    cursor_take(&in, 10);
    read_name(&name, &in);
    if (reply_read(&reply, data, size, id, name_of(&name), cursor_u16(&in), &arena) == READING_DONE) {
        REQUIRE(reply_is_conclusive(&reply) == !reply.reason);
        require_printable(reply.reason);
        require_printable(reply.alias);
        require_printable(texts_join(reply.answers, " ", &arena));
    }
    arena_free(&arena);
    return 0;
}
