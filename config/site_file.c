#include "config/site_file.h"

bool settings_read_file(struct settings *settings, const char *path, struct error *error)
{
    (void)settings;
    return error_usage(error, "%s: configuration files are not read yet", path);
}
