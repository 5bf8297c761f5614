/* Names that mean something by themselves. */
#pragma once

#include "base/address.h"

/* Names, as text, whose answer is handed credentials; up to a NULL. */
extern const char *const credential_labels[];

/* Whether `name` starts with one of them. */
bool special_is_credential(struct name name);

/* Whether it starts with wpad or isatap, which programs always give as short names. */
bool special_is_discovery(struct name name);
/* Whether an address is a blocklist's answer: in 127/8, but neither a zone's own `localhost` nor the marker. */
bool special_is_listing(const struct address *address);
/* Whether this very name is reserved for local use, so that no stranger can hold it or a name under it. */
bool special_is_reserved(struct name name);

/* Whether a label is com, net or org: one that a private name rarely holds. */
bool special_is_common_tld(struct name label);
/* Whether a label is one slip of the finger from such a TLD. */
bool special_is_mistyped_tld(struct name label);
