//! Runs jobs on worker threads, in an order that changes as the camera moves and the world is edited.
//!
//! A job is named by its key, such as a chunk's place. Each start of a job gets a ticket, counted
//! upward, which settles every race: a result is current if its ticket is still the one noted for its
//! key, and it is dropped if something newer is on screen. A result that is merely outdated is still
//! handed out, so that the land keeps up with a brush that never rests.
//!
//! Each kind of job has a scheduler of its own, because a job may wait for its source, and must not
//! hold up the other kinds meanwhile.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::sync::{Arc, Condvar, Mutex, MutexGuard};
use std::thread;
use std::time::Duration;

/// Results that may wait to be taken before the workers pause.
const BACKLOG: usize = 1024;

/// The source can't say what is there, because the camera has left.
#[derive(Debug)]
pub struct Unwanted;

type Ticket = u64;

pub struct Scheduler<K, T> {
    shared: Arc<Shared<K>>,
    finished: Receiver<(Ticket, K, T)>,
    is_wanted: Box<dyn Fn(K) -> bool>,
    wanted_count: usize,
    /// The wanted keys whose current result has been handed out.
    delivered: BTreeSet<K>,
    /// For each key on screen, the first ticket that is newer.
    shown: BTreeMap<K, Ticket>,
}

struct Shared<K> {
    jobs: Mutex<Jobs<K>>,
    changed: Condvar,
}

struct Jobs<K> {
    waiting: VecDeque<K>,
    /// The keys that a worker has started or finished since they last changed.
    taken: BTreeMap<K, Ticket>,
    next_ticket: Ticket,
    is_closed: bool,
}

impl<K: Copy + Ord + Send + 'static, T: Send + 'static> Scheduler<K, T> {
    /// Gives each of the workers a thread, which ends when this is dropped.
    pub fn start(
        workers: impl IntoIterator<Item = impl FnMut(K) -> Result<T, Unwanted> + Send + 'static>,
    ) -> Self {
        let (waiting, taken, delivered, shown) = Default::default();
        let jobs = Mutex::new(Jobs { waiting, taken, next_ticket: 0, is_closed: false });
        let shared = Arc::new(Shared { jobs, changed: Condvar::new() });
        let (sender, finished) = mpsc::sync_channel(BACKLOG);
        for worker in workers {
            let (shared, sender) = (shared.clone(), sender.clone());
            thread::spawn(move || shared.work(worker, &sender));
        }
        Self { shared, finished, is_wanted: Box::new(|_| false), wanted_count: 0, delivered, shown }
    }

    /// Forgets all keys but these. [`queue`](Self::queue) must follow this and the next two.
    pub fn keep_only(&mut self, is_wanted: impl Fn(K) -> bool + 'static) {
        self.delivered.retain(|&key| is_wanted(key));
        self.shown.retain(|&key, _| is_wanted(key));
        self.shared.jobs().taken.retain(|&key, _| is_wanted(key));
        self.is_wanted = Box::new(is_wanted);
    }

    /// These keys' jobs must run again.
    pub fn invalidate(&mut self, is_stale: impl Fn(K) -> bool) {
        self.delivered.retain(|&key| !is_stale(key));
        self.shared.jobs().taken.retain(|&key, _| !is_stale(key));
    }

    /// Whatever is being made for these keys is of no use, not even for a moment.
    pub fn discard_unfinished(&mut self, keys: impl Iterator<Item = K>) {
        let mut jobs = self.shared.jobs();
        for key in keys {
            self.shown.insert(key, jobs.next_ticket);
            if !self.delivered.contains(&key) {
                jobs.taken.remove(&key);
            }
        }
    }

    /// Takes every wanted key, the most urgent first, and runs those jobs that are still to do.
    pub fn queue(&mut self, order: impl Iterator<Item = K>) {
        let (mut jobs, mut count) = (self.shared.jobs(), 0);
        jobs.waiting =
            order.inspect(|_| count += 1).filter(|key| !jobs.taken.contains_key(key)).collect();
        self.wanted_count = count;
        self.shared.changed.notify_all();
    }

    /// The next result, if one comes within `timeout`.
    pub fn next(&mut self, timeout: Duration) -> Option<(K, T)> {
        while !self.is_complete() {
            let (ticket, key, result) = self.finished.recv_timeout(timeout).ok()?;
            if (self.is_wanted)(key) && self.shown.get(&key).is_none_or(|&newer| ticket >= newer) {
                self.shown.insert(key, ticket + 1);
                if self.shared.jobs().taken.get(&key) == Some(&ticket) {
                    self.delivered.insert(key);
                }
                return Some((key, result));
            }
        }
        None
    }

    /// Whether the current result of every wanted key has been handed out.
    pub fn is_complete(&self) -> bool {
        self.delivered.len() == self.wanted_count
    }
}

impl<K, T> Drop for Scheduler<K, T> {
    fn drop(&mut self) {
        self.shared.jobs().is_closed = true;
        self.shared.changed.notify_all();
    }
}

impl<K> Shared<K> {
    fn jobs(&self) -> MutexGuard<'_, Jobs<K>> {
        self.jobs.lock().unwrap()
    }
}

impl<K: Copy + Ord> Shared<K> {
    fn work<T>(
        &self,
        mut worker: impl FnMut(K) -> Result<T, Unwanted>,
        finished: &SyncSender<(Ticket, K, T)>,
    ) {
        while let Some((ticket, key)) = self.take_job() {
            match worker(key) {
                Ok(result) => {
                    if finished.send((ticket, key, result)).is_err() {
                        return;
                    }
                }
                Err(Unwanted) => {
                    // The camera may have come back meanwhile.
                    let mut jobs = self.jobs();
                    if jobs.taken.get(&key) == Some(&ticket) {
                        jobs.taken.remove(&key);
                        jobs.waiting.push_front(key);
                    }
                    drop(jobs);
                    thread::yield_now();
                }
            }
        }
    }

    fn take_job(&self) -> Option<(Ticket, K)> {
        let is_idle = |jobs: &mut Jobs<K>| jobs.waiting.is_empty() && !jobs.is_closed;
        let mut jobs = self.changed.wait_while(self.jobs(), is_idle).unwrap();
        let key = jobs.waiting.pop_front().filter(|_| !jobs.is_closed)?;
        let ticket = jobs.next_ticket;
        jobs.next_ticket += 1;
        jobs.taken.insert(key, ticket);
        Some((ticket, key))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const LONG: Duration = Duration::from_secs(60);

    type Answers = mpsc::Sender<Result<char, Unwanted>>;

    /// Its one worker says when it starts a key, and then waits to be given its result.
    fn puppet() -> (Scheduler<u8, char>, Receiver<u8>, Answers) {
        let ((starts, started), (answers, answered)) = (mpsc::channel(), mpsc::channel());
        let mut scheduler = Scheduler::start([move |key| {
            starts.send(key).ok();
            answered.recv().unwrap_or(Err(Unwanted))
        }]);
        scheduler.keep_only(|key| key < 2);
        scheduler.queue([1, 0].into_iter());
        (scheduler, started, answers)
    }

    #[test]
    fn an_outdated_result_is_shown_and_a_discarded_one_is_not_and_both_are_made_again() {
        for is_discarded in [false, true] {
            let (mut scheduler, started, answers) = puppet();
            assert_eq!(started.recv(), Ok(1));
            match is_discarded {
                true => scheduler.discard_unfinished([1].into_iter()),
                false => scheduler.invalidate(|key| key == 1),
            }
            scheduler.queue([0, 1].into_iter());
            "abc".chars().for_each(|answer| answers.send(Ok(answer)).unwrap());
            let results: Vec<_> = std::iter::from_fn(|| scheduler.next(LONG)).collect();
            assert_eq!(results, [(1, 'a'), (0, 'b'), (1, 'c')][usize::from(is_discarded)..]);
            assert!(scheduler.is_complete());
        }
    }

    #[test]
    fn a_key_that_was_left_is_dropped_and_one_that_its_source_refused_is_tried_again() {
        let (mut scheduler, started, answers) = puppet();
        assert_eq!(started.recv(), Ok(1));
        scheduler.keep_only(|key| key == 7);
        scheduler.queue([7].into_iter());
        [Ok('a'), Err(Unwanted), Ok('b')].into_iter().for_each(|it| answers.send(it).unwrap());
        assert_eq!([scheduler.next(LONG), scheduler.next(LONG)], [Some((7, 'b')), None]);
    }
}
