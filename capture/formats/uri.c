#include "capture/formats/uri.h"

#include <string.h>

/* These are read as if they had been named alone: libtrace finds no IP in some link types, and see erf.c. */
static const char *const file_formats[] = {"pcapfile:", "pcap:", "pcapng:", "erf:", "rawerf:", NULL};
static const char *const header_formats[] = {
    "legacyeth:", "legacyatm:", "legacypos:", "legacynzix:", "tsh:", "fr+:", NULL};
static const char *const live_formats[] = {
    "int:", "ring:", "pcapint:", "bpf:", "dag:", "dpdk:", "xdp:", "rt:", "ndag:", "etsilive:", "tzsplive:", NULL};

static bool is_among(const char *uri, const char *const *formats)
{
    while (*formats && strncmp(uri, *formats, strlen(*formats)) != 0)
        formats++;
    return *formats;
}

bool uri_is_live(const char *name)
{
    return is_among(name, live_formats);
}

const char *uri_path(const char *name, struct error *error)
{
    if (uri_is_live(name)) {
        error_usage(error, "a live source, not a capture file; for an interface, use \"namesake capture -i\"");
        return NULL;
    }
    if (is_among(name, header_formats)) {
        error_failed(error, "this format keeps only the headers of packets, so it holds no DNS message");
        return NULL;
    }
    if (is_among(name, file_formats))
        return strchr(name, ':') + 1;
    return name;
}
