#include "analysis/special.h"

#include "base/memory.h"

const char *const credential_labels[] = {"wpad",       "isatap",         "autodiscover",   "autoconfig",
                                         "_ldap._tcp", "_kerberos._tcp", "_kerberos._udp", NULL};

static const char *const common_tlds[] = {"com", "net", "org"};

static bool label_is(struct name name, const char *text)
{
    return name.size && name.wire[1] == (uint8_t)*text && name.wire[0] == strlen(text) &&
           !memcmp(name.wire + 1, text, name.wire[0]);
}

static bool label_among(struct name name, const char *const *texts, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (label_is(name, texts[i]))
            return true;
    return false;
}

bool special_is_credential(struct name name)
{
    static const char *const hosts[] = {"wpad", "isatap", "autodiscover", "autoconfig"};
    static const char *const services[] = {"_autodiscover", "_kerberos", "_kerberos-master",
                                           "_kpasswd",      "_ldap",     "_gc"};

    if (name.size && name.wire[1] == '_')
        return label_among(name, services, COUNT_OF(services));
    return label_among(name, hosts, COUNT_OF(hosts));
}

bool special_is_discovery(struct name name)
{
    return label_is(name, "wpad") || label_is(name, "isatap");
}

bool special_is_listing(const struct address *address)
{
    return address_is_v4(address) && address_is_loopback(address) && address->bytes[15] > 1 &&
           (address->bytes[14] != 53 || address->bytes[15] != 53);
}

static bool is_private_reverse_zone(struct name name)
{
    struct prefix prefix;

    if (!prefix_from_reverse_name(&prefix, name))
        return false;

    struct address last = prefix_graft(
        &prefix, &(struct address){{255, 255, 255, 255, 255, 255, 255, 255, 255, 255, 255, 255, 255, 255, 255, 255}});
    return address_is_private(&prefix.address) && address_is_private(&last);
}

bool special_is_reserved(struct name name)
{
    static const char *const tlds[] = {"local", "internal", "localhost", "test", "invalid", "onion", "alt"};
    static const char *const under_arpa[] = {"home", "resolver", "service", "ipv4only"};

    if (!name_parent(name).size)
        return label_among(name, tlds, COUNT_OF(tlds));
    if (name_equal(name_parent(name), NAME_LITERAL("\4arpa")))
        return label_among(name, under_arpa, COUNT_OF(under_arpa));
    return is_private_reverse_zone(name);
}

bool special_is_common_tld(struct name label)
{
    return label_among(label, common_tlds, COUNT_OF(common_tlds));
}

/* One letter changed, dropped or added, or two swapped. */
static bool is_one_slip(const uint8_t *typed, size_t length, const char *meant)
{
    size_t size = strlen(meant), head = 0, tail = 0;

    while (head < MIN_OF(length, size) && typed[head] == (uint8_t)meant[head])
        head++;
    while (head + tail < MIN_OF(length, size) && typed[length - 1 - tail] == (uint8_t)meant[size - 1 - tail])
        tail++;
    if (length == size && head + tail + 2 == size)
        return typed[head] == (uint8_t)meant[head + 1] && typed[head + 1] == (uint8_t)meant[head];
    return head + tail + 1 == MAX_OF(length, size);
}

bool special_is_mistyped_tld(struct name label)
{
    for (size_t i = 0; i < COUNT_OF(common_tlds); i++)
        if (is_one_slip(label.wire + 1, label.wire[0], common_tlds[i]))
            return true;
    return false;
}
