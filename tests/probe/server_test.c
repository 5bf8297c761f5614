#include "probe/server.h"

#include <stdio.h>
#include <sys/mman.h>

#include "tests/support.h"

Test(server, takes_an_address_with_or_without_a_port)
{
    struct server server;
    struct error error;

    cr_assert(server_parse(&server, "192.0.2.1@53", &error));
    cr_assert_str_eq(server.text, "192.0.2.1");
    cr_assert_eq(server.socket.v4.sin_addr.s_addr, htonl(0xc0000201));
    cr_assert(server_parse(&server, "fe80::1%lo@5353", &error));
    cr_assert_str_eq(server.text, "fe80::1%lo@5353");
    cr_assert_eq(server.socket.v6.sin6_port, htons(5353));
    cr_assert_neq(server.socket.v6.sin6_scope_id, 0);
}

Test(server, refuses_anything_else)
{
    static const char *const texts[] = {"",          "dns.example",   "192.0.2.1:53", "192.0.2.1@",  "192.0.2.1@0",
                                        "::1@65536", "192.0.2.1@5@3", "192.0.2.1@-1", "fe80::1%none"};

    for (size_t i = 0; i < sizeof texts / sizeof *texts; i++) {
        struct error error;

        cr_assert_not(server_parse(&(struct server){0}, texts[i], &error), "%s", texts[i]);
        cr_assert_eq(error.status, STATUS_USAGE);
    }
}

static bool read_text(struct servers *out, const char *text, struct error *error)
{
    int file = memfd_create("resolv.conf", 0);
    char path[32];

    dprintf(file, "%s", text);
    snprintf(path, sizeof path, "/proc/self/fd/%d", file);
    return servers_read(out, path, error);
}

Test(server, resolv_conf_gives_its_first_three_good_lines)
{
    struct servers servers;
    struct error error;

    cr_assert(read_text(&servers,
                        "#nameserver 192.0.2.9\nnameserver\t192.0.2.1 # main\nnameserver bad\noptions edns0\n"
                        "nameserver 2001:db8::2\r\nnameserver 192.0.2.3\nnameserver 192.0.2.4\n",
                        &error));
    cr_assert_eq(servers.count, 3);
    cr_assert_str_eq(servers.at[0].text, "192.0.2.1");
    cr_assert_str_eq(servers.at[1].text, "2001:db8::2");
    cr_assert_str_eq(servers.at[2].text, "192.0.2.3");
}

Test(server, resolv_conf_without_a_server_is_an_error)
{
    struct error error;

    cr_assert_not(read_text(&(struct servers){0}, "search corp\n", &error));
    cr_assert(strstr(error.text, "--server"));
}
