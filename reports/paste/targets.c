#include "reports/paste/targets.h"

#include <strings.h>

#include "reports/paste/sheet.h"

#define EMPTY_SOA "SOA localhost. nobody.invalid. 1 3600 1200 604800 300"

/* clang-format off */
static const struct target targets[PASTE_TARGETS] = {
    [PASTE_UNBOUND] = {"unbound", "#",
        "Add this to the end of unbound.conf, or to a file that it includes. Then run unbound-checkconf and reload.",
        .serve = "server:\n"
                 "    local-zone: \"<name>.\" static\n",
        .forward = "server:\n"
                   "    local-zone: \"<name>.\" transparent\n"
                   "    domain-insecure: \"<name>.\"\n"
                   "forward-zone:\n"
                   "    name: \"<name>.\"\n"
                   "    forward-addr: ADDRESS\n"
                   "    forward-first: no\n"},
    /* The database is that of BIND's own empty zones. A zone file that someone forgot to copy would mean SERVFAIL. */
    [PASTE_BIND] = {"bind", "#",
        "Add this to named.conf, inside the clients' view if there are views. Then run named-checkconf and rndc "
        "reconfig.",
        .serve = "zone \"<name>\" { type primary; database \"_builtin empty localhost. nobody.invalid.\"; };\n",
        .forward = "zone \"<name>\" { type forward; forward only; forwarders { ADDRESS; }; };\n"
                   "# In options, unless the zone is signed: validate-except { \"<name>\"; };\n"},
    [PASTE_RPZ] = {"rpz", ";",
        "Save this as namesake.rpz, and load it as the first response policy zone. Give later reports --local for each "
        "zone: the traffic may not show whose denials these are.",
        .opening = "; BIND, in options: response-policy { zone \"namesake.rpz\"; } qname-wait-recurse no break-dnssec yes;\n"
                   ";   and beside them: zone \"namesake.rpz\" { type primary; file \"namesake.rpz\"; };\n"
                   "; Unbound, with respip first in module-config: rpz: name: namesake.rpz zonefile: namesake.rpz\n"
                   "$TTL 300\n"
                   "@ " EMPTY_SOA "\n"
                   "@ NS localhost.\n",
        .reserved = "rpz-",
        .serve = "<name> CNAME .\n"
                 "*.<name> CNAME .\n"},
    [PASTE_DNSMASQ] = {"dnsmasq", "#",
        "Add this to dnsmasq.conf, or to a file in /etc/dnsmasq.d. Then run dnsmasq --test and restart it. Pi-hole 6 "
        "reads that folder once misc.etc_dnsmasq_d is true, or takes the lines in misc.dnsmasq_lines. "
        "Give later reports this file with --import: the traffic does not show whose denials these are.",
        .serve = "local=/<name>/\n",
        .forward = "server=/<name>/ADDRESS\n"
                   "# Or, if dnsmasq itself holds the names: local=/<name>/\n"},
    [PASTE_COREDNS] = {"coredns", "#",
        "Add this to the end of the Corefile. If its other blocks have a port or a bind line, give these the same.",
        .serve = "<name>. {\n"
                 "    template ANY ANY {\n"
                 "        rcode NXDOMAIN\n"
                 "        authority \"<name>. 300 IN " EMPTY_SOA "\"\n"
                 "    }\n"
                 "}\n",
        .forward = "<name>. {\n"
                   "    forward . ADDRESS\n"
                   "}\n"},
    [PASTE_WINDOWS] = {"windows", "#",
        "This is PowerShell, for an administrator. Zones go on each DNS server. A search list goes only on the "
        "clients that its block names, and group policy overrides it.",
        .reserved = "trustanchors",
        .serve = "Add-DnsServerPrimaryZone -Name '<name>' -ZoneFile 'empty-<name>.dns'\n",
        .forward = "Add-DnsServerConditionalForwarderZone -Name '<name>' -MasterServers ADDRESS\n"
                   "Set-DnsServerConditionalForwarderZone -Name '<name>' -UseRecursion $false\n",
        .lists_for = FOR_WINDOWS, .quote = "'", .separator = ", ",
        .before_lists = "return # Run as a script, this ends here: each block below is for other machines.\n",
        .list = "Set-DnsClientGlobalSetting -SuffixSearchList @(<list>)\n",
        .empty_list = "# No suffix is left. Take it out of DHCP, or out of the adapter's settings, and then:\n"
                      "Set-DnsClientGlobalSetting -SuffixSearchList @()\n",
        .devolution = "Set-DnsClientGlobalSetting -DevolutionLevel <number>\n"},
    [PASTE_KUBERNETES] = {"kubernetes", "#",
        "Merge a block into the pod spec of the workloads that it names: spec.template.spec in a Deployment. "
        "Clients without a cluster's suffixes are meant only if they are its nodes or its DNS service.",
        .lists_for = FOR_POD, .ndots_for = FOR_POD | FOR_NODE, .block = "---\n", .quote = "\"", .separator = ", ",
        .list = "dnsPolicy: None\n"
                "dnsConfig:\n"
                "  nameservers: [ADDRESS]\n"
                "  searches: [<list>]\n"
                "  options: [{name: ndots, value: \"<number>\"}]\n",
        .list_blank = "ADDRESS must be that of the cluster's DNS service. Or change the nodes' resolv.conf, from "
                      "which pods inherit the suffix.",
        .ndots = "dnsConfig:\n"
                 "  options: [{name: ndots, value: \"<number>\"}]\n"},
    [PASTE_RESOLV_CONF] = {"resolv.conf", "#",
        "A block is only for the clients that it names. Its lines replace the search line and the ndots option in "
        "/etc/resolv.conf, or in whatever writes that file.",
        .lists_for = FOR_UNIX, .ndots_for = FOR_UNIX, .quote = "", .separator = " ",
        .list = "search <list>\n",
        .empty_list = "search .\n",
        .ndots = "options ndots:<number>\n"},
    [PASTE_DHCP] = {"dhcp", "#",
        "A block replaces option 119 in the scope of the clients that it names, as their leases are renewed. Take a "
        "dropped suffix out of option 15, the domain name, as well. The syntax is ISC dhcpd's. Kea and dnsmasq also "
        "call the option domain-search.",
        .lists_for = FOR_DHCP, .quote = "\"", .separator = ", ",
        .list = "option domain-search <list>;\n",
        .empty_list = "# No suffix is left: delete the options domain-search and domain-name.\n"},
};
/* clang-format on */

const struct target *target_of(enum paste_target target)
{
    assert(target < PASTE_TARGETS);
    return &targets[target];
}

bool target_takes(const struct target *target, const char *name)
{
    const char *dot = strrchr(name, '.');

    return sheet_is_plain(name) &&
           (!target->reserved || strncmp(dot ? dot + 1 : name, target->reserved, strlen(target->reserved)) != 0);
}

const char *paste_target_word(enum paste_target target)
{
    return target_of(target)->word;
}

bool paste_target_parse(enum paste_target *out, const char *word, struct error *error)
{
    const char *meant = !strcasecmp(word, "pi-hole") || !strcasecmp(word, "pihole") ? "dnsmasq" : word;

    for (*out = 0; *out < PASTE_TARGETS; ++*out)
        if (!strcasecmp(meant, targets[*out].word))
            return true;
    return error_usage(error,
                       "\"%.100s\" is no target; give unbound, bind, rpz, dnsmasq, pi-hole, coredns, windows, "
                       "kubernetes, resolv.conf or dhcp",
                       word);
}
