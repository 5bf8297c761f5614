#include "cli/commands/alg.h"

#include "capture/files.h"
#include "cli/losses.h"
#include "config/site_file.h"
#include "nat/map.h"

struct site *alg_load_site(const struct invocation *call, struct error *error)
{
    struct site *site = site_load(&call->settings, NULL, error);

    if (site && !nat_map_check(site->bindings.at, site->bindings.count, error)) {
        site_destroy(site);
        return NULL;
    }
    return site;
}

bool alg_check_stdin(const struct invocation *call, const char *const keys[static 2], struct error *error)
{
    unsigned count = 0;

    for (size_t i = 0; i < 2; i++)
        SETTINGS_EACH (setting, &call->settings, keys[i])
            count += !strcmp(setting->value, "-");
    return count < 2 || error_usage(error, "standard input can hold only one of --%s and --%s", keys[0], keys[1]);
}

static void take_original(void *context, const struct message *message)
{
    const struct alg_capture *capture = context;

    if (!(message->marks & MESSAGE_DUPLICATE))
        capture->take(capture->context, message);
}

static bool read_ahead(struct alg_capture *capture, struct error *error)
{
    enum source_status status = capture->source->next(capture->source, &capture->packet, error);

    capture->more = status == SOURCE_PACKET;
    capture->packets += capture->more;
    if (status == SOURCE_END) {
        decoder_finish(capture->decoder);
        losses_warn(capture->decoder, capture->packets);
    }
    return capture->more || status == SOURCE_END;
}

bool alg_capture_open(struct alg_capture *capture, const struct invocation *call, const char *key, message_fn *take,
                      void *context, struct error *error)
{
    VECTOR(const char *) paths = {0};

    *capture = (struct alg_capture){.take = take, .context = context};
    SETTINGS_EACH (setting, &call->settings, key)
        *VECTOR_ADD(&paths) = setting->value;
    if (!paths.count)
        return true;
    capture->source = files_open(paths.at, paths.count, NULL, NULL, NULL, error);
    VECTOR_FREE(&paths);
    if (!capture->source)
        return false;
    capture->decoder = decoder_create(NULL, take_original, capture);
    return read_ahead(capture, error);
}

bool alg_capture_step(struct alg_capture *capture, struct error *error)
{
    decoder_packet(capture->decoder, &capture->packet);
    return read_ahead(capture, error);
}

void alg_capture_close(struct alg_capture *capture)
{
    decoder_destroy(capture->decoder);
    if (capture->source)
        capture->source->close(capture->source);
}
