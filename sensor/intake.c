#include "sensor/intake.h"

#include "capture/live/filter.h"

enum { LEAST_RING = 1 << 20, DEFAULT_RING = 64 << 20, MOST_RING = 1 << 30 };

const struct flag intake_flags[] = {
    {"interface", "NAME", "an interface to listen on, or \"any\"; may repeat", 'i'},
    {"filter", "EXPRESSION", "a pcap filter, in place of the one that passes all that may be DNS", 0},
    {"ring", "SIZE", "the kernel's buffer for each interface, 1M to 1G (default 64M)", 0},
    {"dnstap", "SOCKET", "listen for a resolver's dnstap on this Unix socket, in place of an interface", 0},
    {"dnstap-group", "GROUP", "the group that may write to the socket (default: the sensor's)", 0},
    {0},
};

static void log_news(void *context, const char *text)
{
    (void)context;
    log_line("%s", text);
}

static const struct warner news = {log_news, NULL};

static bool read_ring_size(const struct settings *settings, size_t *out, struct error *error)
{
    uint64_t size = DEFAULT_RING;

    if (!settings_size(settings, "ring", &size, error))
        return false;
    *out = (size_t)size;
    if (size >= LEAST_RING && size <= MOST_RING)
        return true;
    error_usage(error, "the size must be from 1M to 1G");
    return setting_blame(settings_last(settings, "ring"), error);
}

static bool is_repeat(const struct settings *settings, const struct setting *interface)
{
    SETTINGS_EACH (earlier, settings, "interface")
        if (!strcmp(earlier->value, interface->value))
            return earlier != interface;
    return false;
}

static char *joined(const char *const *names, size_t count)
{
    char *text = memory_strdup(names[0]);

    for (size_t i = 1; i < count; i++) {
        char *longer = memory_printf("%s, %s", text, names[i]);

        free(text);
        text = longer;
    }
    return text;
}

static bool open_interfaces(struct intake *intake, const struct settings *settings,
                            const struct decoder_options *decoding, struct error *error)
{
    struct interface_options options;
    VECTOR(const char *) names = {0};

    if (!read_ring_size(settings, &options.ring_size, error))
        return false;
    SETTINGS_EACH (interface, settings, "interface")
        if (!is_repeat(settings, interface))
            *VECTOR_ADD(&names) = interface->value;
    if (!names.count)
        return error_usage(error, "nothing to listen to; give -i INTERFACE or --dnstap SOCKET");

    char *usual = filter_default(decoding->ports, COUNT_OF(decoding->ports));
    options.filter = settings_text(settings, "filter", usual);
    intake->source = interfaces_open(names.at, names.count, &options, &news, error);
    intake->name = joined(names.at, names.count);
    free(usual);
    VECTOR_FREE(&names);
    return intake->source != NULL;
}

static bool open_dnstap(struct intake *intake, const struct settings *settings, const struct account *account,
                        struct error *error)
{
    const char *path = settings_text(settings, "dnstap", "");
    const struct setting *named = settings_last(settings, "dnstap-group");
    gid_t group = account->group;

    if (named && !account_find_group(&group, named->value, error))
        return setting_blame(named, error);
    intake->source = dnstap_socket_open(path, account->user, group, &news, error);
    intake->name = memory_strdup(path);
    return intake->source != NULL;
}

bool intake_open(struct intake *intake, const struct settings *settings, const struct decoder_options *decoding,
                 const struct account *account, struct error *error)
{
    const struct setting *interface = settings_last(settings, "interface"), *dnstap = settings_last(settings, "dnstap");

    if (interface && dnstap && !interface->origin.file == !dnstap->origin.file)
        return error_usage(error, "give --interface or --dnstap, not both: each query would count twice");
    /* The command line outranks a file. */
    if (dnstap && (!interface || interface->origin.file))
        return open_dnstap(intake, settings, account, error);
    return open_interfaces(intake, settings, decoding, error);
}

void intake_close(struct intake *intake)
{
    if (intake->source)
        intake->source->source.close(&intake->source->source);
    free(intake->name);
    *intake = (struct intake){0};
}
