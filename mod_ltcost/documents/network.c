#include "documents/network.h"

#include <arpa/inet.h>
#include <assert.h>

#include <apr_network_io.h>

enum { IPV4_BITS = 32, IPV6_BITS = 128 };

/* The prefix under which IPv4 is mapped into IPv6. */
enum { MAPPED_BITS = 96, MAPPED_BYTES = MAPPED_BITS / 8 };

typedef struct {
    const char *address;
    const char *mask; /* a number of bits, or an IPv4 netmask */
} subnet;

static const subnet all_ipv4 = {"0.0.0.0", "0.0.0.0"};
static const subnet global_ipv6 = {"2000::", "3"};

/* The parts of those two that are not public. A tunnel can lead to any IPv4 address. */
static const subnet special[] = {
    {"0.0.0.0", "8"},       /* this network */
    {"10.0.0.0", "8"},      /* private */
    {"100.64.0.0", "10"},   /* carriers' NAT */
    {"127.0.0.0", "8"},     /* loopback */
    {"169.254.0.0", "16"},  /* link-local */
    {"172.16.0.0", "12"},   /* private */
    {"192.0.0.0", "24"},    /* protocol assignments */
    {"192.0.2.0", "24"},    /* documentation */
    {"192.168.0.0", "16"},  /* private */
    {"198.18.0.0", "15"},   /* benchmarks */
    {"198.51.100.0", "24"}, /* documentation */
    {"203.0.113.0", "24"},  /* documentation */
    {"224.0.0.0", "3"},     /* multicast and reserved */
    {"2001::", "32"},       /* Teredo tunnels */
    {"2002::", "16"},       /* 6to4 tunnels */
    {"2001:db8::", "32"},   /* documentation */
};

static struct in6_addr map_ipv4(struct in_addr ipv4)
{
    struct in6_addr mapped = {.s6_addr = {[MAPPED_BYTES - 2] = 0xFF, 0xFF}};
    memcpy(mapped.s6_addr + MAPPED_BYTES, &ipv4, sizeof ipv4);
    return mapped;
}

/* apr_ipsubnet_create is no judge of spelling: it takes "10.1", and refuses "::/0". */
apr_status_t lt_network_read(lt_network *network, const char *text, lt_error *error)
{
    lt_str suffix = lt_str_of(text);
    lt_str head = lt_str_cut(&suffix, '/');
    char address[INET6_ADDRSTRLEN];
    apr_cpystrn(address, text, LT_MIN(sizeof address, head.len + 1));

    struct in_addr ipv4;
    bool is_ipv4 = inet_pton(AF_INET, address, &ipv4) == 1;
    if (is_ipv4)
        network->address = map_ipv4(ipv4);
    bool is_address = is_ipv4 || inet_pton(AF_INET6, address, &network->address) == 1;

    uint64_t most = is_ipv4 ? IPV4_BITS : IPV6_BITS;
    uint64_t bits = most;
    bool has_suffix = text[head.len] == '/';
    if (!is_address || (has_suffix && !lt_str_to_size(suffix, &bits)) || bits > most)
        return LT_FAIL(error, "'%s' is not an IP address or a network such as 10.0.0.0/8", text);
    network->bits = (int)bits + (is_ipv4 ? MAPPED_BITS : 0);
    return APR_SUCCESS;
}

static bool in_subnet(apr_pool_t *pool, subnet range, struct in6_addr address)
{
    apr_ipsubnet_t *made = NULL;
    apr_status_t status = apr_ipsubnet_create(&made, range.address, range.mask, pool);
    assert(status == APR_SUCCESS);
    apr_sockaddr_t peer = {.family = APR_INET6, .ipaddr_ptr = &address};
    return status == APR_SUCCESS && apr_ipsubnet_test(made, &peer);
}

/* APR keeps mapped addresses out of IPv6 subnets. Clearing the last bit of their prefix makes them
 * ordinary ones, and no shorter prefix can tell. */
static struct in6_addr unmap(struct in6_addr address)
{
    address.s6_addr[MAPPED_BYTES - 1] &= 0xFE;
    return address;
}

static bool in_network(apr_pool_t *pool, lt_network network, struct in6_addr address)
{
    if (network.bits == 0)
        return true;
    if (network.bits < MAPPED_BITS) {
        network.address = unmap(network.address);
        address = unmap(address);
    }
    char text[INET6_ADDRSTRLEN];
    if (IN6_IS_ADDR_V4MAPPED(&network.address)) {
        if (network.bits == MAPPED_BITS)
            return in_subnet(pool, all_ipv4, address);
        inet_ntop(AF_INET, network.address.s6_addr + MAPPED_BYTES, text, sizeof text);
        network.bits -= MAPPED_BITS;
    }
    else
        inet_ntop(AF_INET6, &network.address, text, sizeof text);
    return in_subnet(pool, (subnet){text, apr_itoa(pool, network.bits)}, address);
}

static bool is_public(apr_pool_t *pool, struct in6_addr address)
{
    for (size_t i = 0; i < LT_COUNT(special); i++)
        if (in_subnet(pool, special[i], address))
            return false;
    return in_subnet(pool, all_ipv4, address) || in_subnet(pool, global_ipv6, address);
}

bool lt_address_is_allowed(const struct sockaddr *address, const apr_array_header_t *networks)
{
    assert(address->sa_family == AF_INET || address->sa_family == AF_INET6);
    struct in6_addr ipv6;
    if (address->sa_family == AF_INET)
        ipv6 = map_ipv4(((const struct sockaddr_in *)(const void *)address)->sin_addr);
    else
        ipv6 = ((const struct sockaddr_in6 *)(const void *)address)->sin6_addr;

    apr_pool_t *scratch;
    if (apr_pool_create(&scratch, NULL) != APR_SUCCESS)
        return false;
    bool allowed = false;
    for (int i = 0; networks && i < networks->nelts && !allowed; i++)
        allowed = in_network(scratch, APR_ARRAY_IDX(networks, i, lt_network), ipv6);
    allowed = allowed || is_public(scratch, ipv6);
    apr_pool_destroy(scratch);
    return allowed;
}
