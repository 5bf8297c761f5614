/* The flags that several commands share. */
#include "cli/command.h"

const struct flag site_flags[] = {
    {"local", "ZONE", "a zone that the site answers itself (default: inferred from the traffic)", 0},
    {"owned", "ZONE", "a name that the public DNS delegates to the site", 0},
    {"search", "A,B", "a search list in use; a hint, since clients may have others", 0},
    {"resolver", "ADDRESS", "the site's resolver (default: recognised from the traffic)", 0},
    {"locality", "[PREFIX=]H", "the share of time that clients spend at the site, 0 to 1 (default 0.8)", 0},
    {"rules", "FILE", "a rule set", 0},
    {"import", "FILE", "a resolver's or firewall's own configuration", 0},
    {"public-zone", "FILE", "a master file that shows part of the public DNS", 0},
    {"tlds", "FILE", "a newer copy of IANA's list of TLDs", 0},
    {"applied", "FILE", "the strings applied for as new TLDs: ICANN's export, or a plain list", 0},
    {"group", "NAME=PREFIX", "a name for some clients: a team, a floor, a cluster", 0},
    {"group-file", "FILE", "the same for each row of a CSV with a name and a prefix", 0},
    {0},
};

const struct flag client_flags[] = {
    {"client", "WHO", "count only these clients: an address, a prefix or a group", 0},
    {"anonymize", "KEYFILE", "the key that the traffic was stored with, so that real addresses select their pseudonyms",
     0},
    {0},
};

const struct flag what_if_flags[] = {
    {"delegate", "NAME", "what if NAME were delegated; short for --public NAME=exists", 0},
    {"delegate-file", "FILE", "the same for each name of a list", 0},
    {"public", "NAME=STATE", "what if NAME had this public state: absent, exists or data", 0},
    {"private", "NAME=STATE", "what if NAME had this state at the site", 0},
    {0},
};

const struct flag binding_flags[] = {
    {"map", "INSIDE=OUTSIDE", "a static NAT binding: two addresses, or two prefixes of one length", 0},
    {"pool", "INSIDE_NET=OUTSIDE_NET", "dynamic bindings: inside hosts get outside addresses", 0},
    {"twice", "OUTSIDE_NET=INSIDE_NET", "dynamic bindings: outside hosts get inside addresses", 0},
    {"holdout", "SECONDS", "how long an unused dynamic binding lasts (default 120)", 0},
    {0},
};

const struct flag mute_flags[] = {
    {"mute", "ENTRY", "accept a finding for a time: KIND NAME until=YYYY-MM-DD REASON", 0},
    {0},
};

const struct flag format_flags[] = {
    {"format", "text|json", "text for people (the default), or one JSON object a line", 0},
    {0},
};
