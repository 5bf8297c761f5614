/* Short ways to write values in tests. */
#pragma once

#include <criterion/criterion.h>

#include "base/address.h"

static inline struct name parsed_name(struct name_buffer *buffer, const char *text)
{
    struct error error;

    cr_assert(name_parse(buffer, text, NULL, &error), "%s", error.text);
    return name_of(buffer);
}

/* Valid to the end of the enclosing block. */
#define NAME(text) parsed_name(&(struct name_buffer){0}, text)

static inline struct address parsed_address(const char *text)
{
    struct address address;
    struct error error;

    cr_assert(address_parse(&address, text, &error), "%s", error.text);
    return address;
}

/* Seeded randomness for property tests (splitmix64): a number below `bound`. */
static inline uint32_t draw(uint64_t *state, uint32_t bound)
{
    uint64_t x = *state += 0x9e3779b97f4a7c15U;

    x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9U;
    x = (x ^ x >> 27) * 0x94d049bb133111ebU;
    return (uint32_t)((x ^ x >> 31) % bound);
}

/* cr_assert_str_eq() keeps its arguments' addresses, which a temporary such as name_text(x).text does not survive. */
static inline void assert_text(const char *got, const char *wanted)
{
    cr_assert_str_eq(got, wanted, "got    %s\nwanted %s", got, wanted);
}
