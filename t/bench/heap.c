/* A module for the soak. Each child keeps writing to SERVER_ROOT/heap.PID the bytes that malloc has
 * handed out, which nothing outside the process can see. */
#include <malloc.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <unistd.h>

#include <httpd.h>

#include <http_config.h>
#include <http_main.h>

enum { PAUSE_MICROSECONDS = 100 * 1000 };

static char path[APR_PATH_MAX];

static void *report(void *unused)
{
    for (FILE *file; (file = fopen(path, "a")); usleep(PAUSE_MICROSECONDS)) {
        fprintf(file, "%zu\n", mallinfo2().uordblks);
        fclose(file);
    }
    return unused;
}

static void start(apr_pool_t *pool __attribute__((unused)),
                  server_rec *server __attribute__((unused)))
{
    snprintf(path, sizeof path, "%s/heap.%d", ap_server_root, (int)getpid());
    /* Signals are for httpd's own threads. */
    sigset_t all, before;
    pthread_t thread;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    pthread_create(&thread, NULL, report, NULL);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
}

static void register_hooks(apr_pool_t *pool __attribute__((unused)))
{
    ap_hook_child_init(start, NULL, NULL, APR_HOOK_MIDDLE);
}

__attribute__((visibility("default")))
module heap_module = {STANDARD20_MODULE_STUFF, .register_hooks = register_hooks};
