/* Looks up each line of its input with c-ares, and prints the outcome. */
#include <stdio.h>
#include <sys/select.h>

#include <ares.h>

/* Newer versions deprecate calls that older ones have no substitute for. */
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"

static void print_outcome(void *context, int status, int timeouts, struct ares_addrinfo *found)
{
    (void)context, (void)timeouts;
    if (found)
        ares_freeaddrinfo(found);
    puts(status == ARES_SUCCESS                               ? "positive"
         : status == ARES_ENOTFOUND || status == ARES_ENODATA ? "negative"
                                                              : "failed");
}

static void run_to_end(ares_channel channel)
{
    for (;;) {
        fd_set readable = {0}, writable = {0};
        struct timeval span;
        int count = ares_fds(channel, &readable, &writable);

        if (!count)
            return;
        select(count, &readable, &writable, NULL, ares_timeout(channel, NULL, &span));
        ares_process(channel, &readable, &writable);
    }
}

int main(void)
{
    char name[256];

    while (scanf("%255s", name) == 1) {
        struct ares_addrinfo_hints hints = {.ai_family = AF_UNSPEC, .ai_flags = ARES_AI_NOSORT};
        ares_channel channel;

        /* A new channel has an empty cache. */
        if (ares_init_options(&channel, &(struct ares_options){.lookups = "b"}, ARES_OPT_LOOKUPS) != ARES_SUCCESS)
            return 1;
        ares_getaddrinfo(channel, name, NULL, &hints, print_outcome, NULL);
        run_to_end(channel);
        ares_destroy(channel);
        fflush(stdout);
    }
    return 0;
}
