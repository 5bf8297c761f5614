/* Stage: which addresses and servers are the site's. It fills in `study.servers`. */
#pragma once

#include "analysis/study/study.h"

void servers_weigh(struct study *study);

/* Whether an address is private or in the clients' own networks, perhaps as a NAT device shows it. */
bool servers_is_inside(const struct study *study, const struct address *address);

/* Whether the address that an entry was given is. */
static inline bool servers_gave_inside(const struct study *study, const struct entry *entry)
{
    return entry_answer(entry)->marks & STEP_PRIVATE || ((study->networks.items.count || study->site->bindings.count) &&
                                                         servers_is_inside(study, &entry->row->answer));
}

/* Whether the resolver gave this answer from its own data. */
static inline bool servers_is_own_answer(const struct study *study, const struct entry *entry, size_t step)
{
    return entry->shape->steps[step].marks & STEP_AUTHORITATIVE && !entry_server(study, entry)->outside &&
           !entry_server(study, entry)->passes_mark;
}

/* Whether clients ask it, though it offers no recursion. */
bool servers_is_no_resolver(const struct study *study, const struct server *server);
