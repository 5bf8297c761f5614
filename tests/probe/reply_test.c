#include "decode/message.h"
#include "probe/reply.h"
#include "tests/support.h"

#define BYTES(literal) (literal), sizeof(literal) - 1

static struct reply read_reply(const uint8_t *wire, const uint8_t *end, uint16_t type, struct arena *arena)
{
    struct reply reply;

    cr_assert_eq(reply_read(&reply, wire, (size_t)(end - wire), 1, NAME_LITERAL("\2db"), type, arena), READING_DONE);
    return reply;
}

Test(reply, may_be_signed_once_and_no_more)
{
    uint8_t wire[100], *end = mempcpy(wire, BYTES("\0\1\x81\x83\0\1\0\0\0\0\0\0\2db\0\0\1\0\1"));
    struct arena arena = {0};

    for (wire[11] = 1; wire[11] <= 2; wire[11]++) {
        end = mempcpy(end, BYTES("\0\0\xfa\0\xff\0\0\0\0\0\0"));
        cr_assert_eq(read_reply(wire, end, TYPE_A, &arena).kind, wire[11] == 1 ? REPLY_ABSENT : REPLY_FAILURE);
    }
    arena_free(&arena);
}

/* Each byte of the value prints as four. */
Test(reply, long_parameters_of_https_are_printed_whole)
{
    enum { VALUE = 0x400 };
    uint8_t wire[100 + VALUE] = {0};
    uint8_t *end = mempcpy(wire, BYTES("\0\1\x81\x80\0\1\0\1\0\0\0\0\2db\0\0\x41\0\1"
                                       "\xc0\x0c\0\x41\0\1\0\0\0\0\4\7"
                                       "\0\1\0\xff\0\4\0"));
    struct arena arena = {0};
    struct reply reply = read_reply(wire, end + VALUE, TYPE_HTTPS, &arena);

    cr_assert_eq(reply.kind, REPLY_DATA);
    cr_assert_geq(strlen(texts_join(reply.answers, " ", &arena)), 4 * VALUE);
    arena_free(&arena);
}
