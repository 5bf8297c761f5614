"""A seeded simulator of one working day of DNS at a site, with known truth. It sends nothing, and only writes files.

    wire, names, zones              messages and frames; invented names; authoritative data
    world, resolver                 the public DNS and the site; resolvers, views and forwarders
    stubs, clients                  how each library searches and caches; the kinds of host
    habits, lookalikes, incidents   ordinary work; harmless things that look like collisions; real faults
    day, truth                      the clock; the capture, and what a monitor should make of it
    judge, score                    the comparison with a report; a whole day from its seed to its score

With an odd seed the two resolvers hold the site's zones. With an even one they forward them to an inner server.
To add a look-alike or an incident, write one function and list it at the end of its module. An incident is fair only if
its `evidence` is in the packets.

What is not true to life:
- The libraries are scripts. Windows moving on after SERVFAIL, its 15 minutes of negative caching, and Apple's AAAA
  walking on alone are unconfirmed. Apple asks again for a CNAME's target only after an answer without data.
- There is no TCP, DNSSEC, iteration from the root, name minimisation or 0x20, and the capture loses nothing.
- Clients are quiet, at some 300 lookups a day, and the web is 1,200 sites. Chance look-alikes are rarer for it.
- The shares of clients, habits and CDNs are guesses.
"""
