#include "sensor/privilege.h"

#include <cap-ng.h>
#include <grp.h>
#include <pwd.h>
#include <stdint.h>
#include <stdlib.h>
#include <unistd.h>

static bool parse_id(const char *text, uint32_t *out)
{
    char *end;
    unsigned long long id = strtoull(text, &end, 10);

    *out = (uint32_t)id;
    return *text >= '0' && *text <= '9' && !*end && id < INT32_MAX;
}

bool account_find(struct account *out, const char *user, struct error *error)
{
    const struct passwd *entry = getpwnam(user);
    uint32_t id;

    if (!entry && !parse_id(user, &id))
        return error_usage(error, "there is no user \"%.100s\"", user);
    if (!entry)
        entry = getpwuid(id);
    /* In a container, a number often has no entry. */
    *out = entry ? (struct account){entry->pw_uid, entry->pw_gid} : (struct account){id, id};
    return true;
}

bool account_find_group(gid_t *out, const char *group, struct error *error)
{
    const struct group *entry = getgrnam(group);

    if (entry)
        *out = entry->gr_gid;
    return entry || parse_id(group, out) || error_usage(error, "there is no group \"%.100s\"", group);
}

static bool is_already(const struct account *account)
{
    return account->user == SAME_ACCOUNT.user || (account->user == getuid() && account->user == geteuid());
}

bool privilege_drop(const struct account *account, struct error *error)
{
    if (capng_get_caps_process())
        return error_failed(error, "cannot read the capabilities of this process");

    /* Without CAP_SETPCAP the bounding set must stay, but under no_new_privs nothing can be gained from it. */
    bool may_bound = capng_have_capability(CAPNG_EFFECTIVE, CAP_SETPCAP);
    capng_clear(CAPNG_SELECT_ALL);
    if (may_bound && capng_apply(CAPNG_SELECT_BOUNDS))
        return error_failed(error, "cannot clear the capability bounding set");
    if (!is_already(account) && capng_change_id((int)account->user, (int)account->group, CAPNG_INIT_SUPP_GRP))
        return error_failed(error, "cannot become user %u; start as root, or leave out --user", account->user);
    capng_clear(CAPNG_SELECT_ALL);
    if (capng_apply(CAPNG_SELECT_CAPS) || capng_get_caps_process() || capng_have_permitted_capabilities() != CAPNG_NONE)
        return error_failed(error, "cannot drop the capabilities of this process");
    return true;
}
