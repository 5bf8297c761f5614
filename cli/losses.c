#include "cli/losses.h"

#include <inttypes.h>
#include <stdio.h>

/* What the decoder could not use, added up for the warnings at the end. */
struct losses {
    uint64_t snapped, without_message;
    char others[768];
};

static void note_count(void *context, const char *counter, uint64_t count)
{
    struct losses *losses = context;
    const char *reason = strchr(counter, '.') + 1;
    size_t used = strlen(losses->others);

    if (!strcmp(reason, "snap-length"))
        losses->snapped = count;
    else if (!strcmp(reason, "dnstap-no-message"))
        losses->without_message = count;
    else if (strstr(reason, "malformed-") || strstr(reason, "incomplete-") || !strcmp(reason, "too-deep"))
        snprintf(losses->others + used, sizeof losses->others - used, "%s%" PRIu64 " %s", used ? ", " : "", count,
                 reason);
}

void losses_warn(struct decoder *decoder, uint64_t packets)
{
    struct losses losses = {0};

    decoder_take_counts(decoder, note_count, &losses);
    if (losses.snapped)
        warner_say(NULL,
                   "%" PRIu64 " of %" PRIu64 " packets were cut by the snap length, so their messages are missing; "
                   "capture with \"tcpdump -s 0\"",
                   losses.snapped, packets);
    if (losses.without_message)
        warner_say(NULL, "%" PRIu64 " of %" PRIu64 " dnstap frames hold no DNS message; in CoreDNS, add \"full\"",
                   losses.without_message, packets);
    if (*losses.others)
        warner_say(NULL, "skipped, of %" PRIu64 " packets: %s", packets, losses.others);
}
