/* Looks up each line of its input with the C library, and prints the outcome. Built with glibc and with musl. */
#include <netdb.h>
#include <stdio.h>

#ifdef __GLIBC__
#include <nss.h>
#endif

int main(void)
{
    char name[256];

#ifdef __GLIBC__
    /* Whatever this machine's nsswitch.conf says, and past nscd. */
    __nss_configure_lookup("hosts", "dns");
#endif
    while (scanf("%255s", name) == 1) {
        struct addrinfo hints = {.ai_socktype = SOCK_STREAM}, *found;
        int status = getaddrinfo(name, NULL, &hints, &found);

        if (!status)
            freeaddrinfo(found);
        puts(!status ? "positive" : status == EAI_AGAIN || status == EAI_FAIL ? "failed" : "negative");
        fflush(stdout);
    }
    return 0;
}
