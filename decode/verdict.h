/* What became of a packet. Each is used or skipped for one reason, at once or when the rest of it comes or fails to. */
#pragma once

#include <stdint.h>

enum verdict {
    VERDICT_USED,
    SKIP_NOT_DNS,
    SKIP_SNAP_LENGTH,
    SKIP_LINK_TYPE,
    SKIP_TOO_DEEP,
    SKIP_TCP_CONTROL,
    SKIP_REPEATED,
    SKIP_INCOMPLETE_FRAGMENTS,
    SKIP_INCOMPLETE_TCP,
    SKIP_DNSTAP_TYPE,
    SKIP_DNSTAP_NO_MESSAGE,
    SKIP_MALFORMED_LINK,
    SKIP_MALFORMED_IP,
    SKIP_MALFORMED_TUNNEL,
    SKIP_MALFORMED_UDP,
    SKIP_MALFORMED_TCP,
    SKIP_MALFORMED_HEADER,
    SKIP_MALFORMED_QUESTION,
    SKIP_MALFORMED_RECORD,
    SKIP_MALFORMED_DNSTAP,
    SKIP_UNREADABLE_LINE,
    VERDICTS,
};

struct verdict_counts {
    uint64_t packets[VERDICTS];
    uint64_t evicted_fragments, evicted_tcp;
};
