#include "base/pseudonym.h"

#include <stdio.h>

#include "base/memory.h"
#include "tests/storage/sample.h"

TestSuite(pseudonym, .init = scratch_enter, .fini = scratch_leave);

static bool read_key(struct pseudonym_key *key, const char *secret, struct error *error)
{
    FILE *file = memory_check(fopen("key", "w"));

    fputs(secret, file);
    fclose(file);
    return pseudonym_key_read(key, "key", error);
}

static struct pseudonym_key key_of(const char *secret)
{
    struct pseudonym_key key;
    struct error error;

    MUST(read_key(&key, secret, &error));
    return key;
}

static struct address_text hide(const struct pseudonym_key *key, const char *text)
{
    struct address address = parsed_address(text), hidden = pseudonym_of(key, &address);

    return address_text(&hidden);
}

static unsigned common_bits(const struct address *a, const struct address *b)
{
    uint8_t bits = 0;

    while (bits < 128 && prefix_contains(&(struct prefix){*a, (uint8_t)(bits + 1)}, b))
        bits++;
    return bits;
}

/* Random from a random bit on, so that it is often near the edge of a range. */
static struct address near(struct address address, uint64_t *seed)
{
    struct address noise;
    bool is_v4 = address_is_v4(&address) && draw(seed, 8);

    for (size_t i = 0; i < sizeof noise.bytes; i++)
        noise.bytes[i] = (uint8_t)draw(seed, 256);
    return prefix_graft(&(struct prefix){address, (uint8_t)(is_v4 ? 96 + draw(seed, 33) : draw(seed, 129))}, &noise);
}

Test(pseudonym, keeps_shared_prefixes_the_family_and_what_is_private)
{
    static const char *const bases[] = {
        "10.0.0.0",     "172.16.0.0", "192.168.0.0", "100.64.0.0", "169.254.0.0", "127.0.0.1",
        "198.51.100.1", "fd00::",     "fe80::",      "2001:db8::", "::1"};
    struct pseudonym_key key = key_of("sixteen bytes or more");
    uint64_t seed = 1;

    for (int i = 0; i < 5000; i++) {
        struct address a = near(parsed_address(bases[draw(&seed, COUNT_OF(bases))]), &seed), b = near(a, &seed);
        struct address x = pseudonym_of(&key, &a), y = pseudonym_of(&key, &b);

        cr_assert_eq(common_bits(&x, &y), common_bits(&a, &b), "%s", address_text(&a).text);
        cr_assert(address_is_v4(&x) == address_is_v4(&a) && address_is_private(&x) == address_is_private(&a));
    }
    assert_text(hide(&key, "127.0.53.53").text, "127.0.53.53");
    assert_text(hide(&key, "::").text, "::");
}

/* Stored databases depend on these. They were worked out with Python's hmac and OpenSSL's AES, from docs/schema.md. */
Test(pseudonym, is_fixed_by_the_key_whatever_its_line_ending)
{
    struct pseudonym_key key = key_of("sixteen bytes or more\r\n"), other = key_of("sixteen bytes or less");

    assert_text(hide(&key, "10.1.2.3").text, "10.71.203.161");
    assert_text(hide(&key, "fd00::1").text, "fcb3:7d8e:d8ae:fc0d:f49b:f3b6:af9b:ed21");
    assert_text(pseudonym_fingerprint(&key).text, "0063813d531ce72c");
    cr_assert(strcmp(hide(&other, "10.1.2.3").text, hide(&key, "10.1.2.3").text));
}

Test(pseudonym, a_reverse_name_follows_its_address)
{
    struct pseudonym_key key = key_of("sixteen bytes or more");
    struct name_buffer out;

    assert_text(name_text(pseudonym_of_name(&key, NAME("3.2.1.10.in-addr.arpa"), &out)).text,
                "161.203.71.10.in-addr.arpa");
    assert_text(name_text(pseudonym_of_name(&key, NAME("b._dns-sd.2.1.10.in-addr.arpa"), &out)).text,
                "b._dns-sd.203.71.10.in-addr.arpa");
    assert_text(name_text(pseudonym_of_name(&key, NAME("3.2.1.10.home.arpa"), &out)).text, "3.2.1.10.home.arpa");
    assert_text(name_text(pseudonym_of_name(&key, NAME("ip6.arpa"), &out)).text, "ip6.arpa");
}

Test(pseudonym, a_key_that_is_missing_or_short_is_refused)
{
    struct pseudonym_key key;
    struct error error;

    cr_assert_not(pseudonym_key_read(&key, "none", &error));
    assert_text(error.text, "none: No such file or directory");
    cr_assert_not(read_key(&key, "short\n", &error));
    cr_assert(error.status == STATUS_USAGE && strstr(error.text, "key: a key needs at least 16 bytes"));
}
