/* There is no lock, since prefork ends a child from a signal handler, which might find it held. */
#include "httpd/audit/queue.h"

#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdatomic.h>

#include "base/workspace.h"

enum { MAX_JOBS = 64, MAX_BYTES = 16 << 20 };

/* For how long a child that is ending still starts audits. */
#define LAST_CALL apr_time_from_msec(500)

static struct {
    bool running;
    pthread_t thread;
    sem_t wake;
    lt_audit_job *_Atomic newest;
    _Atomic int jobs;           /* those that wait or run */
    _Atomic size_t bytes;       /* of their answers */
    _Atomic apr_time_t ends_at; /* 0 until the child ends */
} queue;

static lt_audit_job *take_oldest_first(void)
{
    lt_audit_job *oldest = NULL;
    for (lt_audit_job *job = atomic_exchange(&queue.newest, NULL), *next; job; job = next) {
        next = job->next;
        job->next = oldest;
        oldest = job;
    }
    return oldest;
}

static void finish(lt_audit_job *job)
{
    apr_time_t ends_at = queue.ends_at;
    if (ends_at && apr_time_now() > ends_at)
        lt_audit_drop(job->x.config, job->server);
    else
        lt_audit_job_run(job);
    queue.bytes -= job->theirs.body.len;
    queue.jobs--;
    lt_handover_close(job->x.pool);
}

/* A batch thread gets its share of the processor, but does not take it from a request's thread
 * each time that it is woken. */
static void yield_to_requests(void)
{
    pthread_setschedparam(pthread_self(), SCHED_BATCH, &(struct sched_param){0});
}

static void *work(void *nothing)
{
    yield_to_requests();
    while (!queue.ends_at || queue.newest) {
        sem_wait(&queue.wake);
        for (lt_audit_job *job = take_oldest_first(), *next; job; job = next) {
            next = job->next;
            finish(job);
        }
    }
    return nothing;
}

static apr_status_t stop(void *nothing LT_UNUSED)
{
    queue.ends_at = apr_time_now() + LAST_CALL;
    sem_post(&queue.wake);
    pthread_join(queue.thread, NULL);
    queue.running = false;
    return APR_SUCCESS;
}

/* httpd's signals are for its own threads. A fault, such as a pack's SIGBUS, must get through. */
static int start_thread(void)
{
    static const int faults[] = {SIGBUS, SIGSEGV, SIGFPE, SIGILL, SIGABRT};
    sigset_t blocked;
    sigset_t before;
    sigfillset(&blocked);
    for (size_t i = 0; i < LT_COUNT(faults); i++)
        sigdelset(&blocked, faults[i]);
    sem_init(&queue.wake, 0, 0);
    pthread_sigmask(SIG_SETMASK, &blocked, &before);
    int failure = pthread_create(&queue.thread, NULL, work, NULL);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return failure;
}

void lt_audit_queue_start(apr_pool_t *pool, server_rec *server)
{
    if (!lt_registry_of(server->process->pconf)->audits)
        return;
    int failure = start_thread();
    if (failure) {
        ap_log_error(APLOG_MARK, APLOG_ERR, failure, server,
                     "this child has no thread for audits, so connections will wait for them");
        return;
    }
    queue.running = true;
    /* Before the pool's other clean-ups, which end what a traversal uses. */
    apr_pool_pre_cleanup_register(pool, NULL, stop);
}

bool lt_audit_queue_has_room(void)
{
    return queue.jobs < MAX_JOBS && queue.bytes < MAX_BYTES && !queue.ends_at;
}

void lt_audit_queue_add(lt_audit_job *job)
{
    if (!lt_audit_queue_has_room()) {
        lt_audit_drop(job->x.config, job->server);
        lt_handover_close(job->x.pool);
        return;
    }
    queue.jobs++;
    queue.bytes += job->theirs.body.len;
    if (!queue.running || job->x.config->from_htaccess) {
        finish(job);
        return;
    }
    job->next = queue.newest;
    while (!atomic_compare_exchange_weak(&queue.newest, &job->next, job))
        continue;
    sem_post(&queue.wake);
}
