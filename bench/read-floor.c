/*
 * read-floor: counts the packets of a capture file and does nothing else.
 * Its time is the floor for any program that reads through libpcap.
 *
 *   read-floor FILE
 */
#include <pcap/pcap.h>
#include <stdio.h>

static void count(u_char *user, const struct pcap_pkthdr *header, const u_char *data)
{
    (void)header;
    (void)data;
    ++*(unsigned long long *)user;
}

int main(int argc, char **argv)
{
    char error[PCAP_ERRBUF_SIZE];
    unsigned long long packets = 0;
    pcap_t *pcap;
    int failed;

    if (argc != 2) {
        fputs("usage: read-floor FILE\n", stderr);
        return 2;
    }
    pcap = pcap_open_offline(argv[1], error);
    if (!pcap) {
        fprintf(stderr, "read-floor: %s\n", error);
        return 1;
    }
    failed = pcap_loop(pcap, -1, count, (u_char *)&packets) < 0;
    if (failed)
        fprintf(stderr, "read-floor: %s\n", pcap_geterr(pcap));
    printf("%llu\n", packets);
    pcap_close(pcap);
    return failed;
}
