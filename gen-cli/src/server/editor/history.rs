//! Undo and redo, by whole states.

use std::collections::VecDeque;

const MAX_STEPS: usize = 500;

pub struct History<T> {
    pub past: VecDeque<T>,
    pub future: Vec<T>,
    /// The gesture that made the last step, while more may be added to it.
    open: Option<u32>,
}

impl<T> History<T> {
    pub fn new() -> Self {
        Self { past: VecDeque::new(), future: Vec::new(), open: None }
    }

    /// Notes the state that a change has left.
    pub fn record(&mut self, left: T, gesture: Option<u32>) {
        if std::mem::replace(&mut self.open, gesture) != gesture || gesture.is_none() {
            self.past.push_back(left);
        }
        if self.past.len() > MAX_STEPS {
            self.past.pop_front();
        }
        self.future.clear();
    }

    /// Notes that `left` was given up for the last state of the past.
    pub fn went_back(&mut self, left: T) {
        self.past.pop_back();
        self.future.push(left);
        self.open = None;
    }

    /// Notes that `left` was given up for the next state of the future.
    pub fn went_forward(&mut self, left: T) {
        self.future.pop();
        self.past.push_back(left);
        self.open = None;
    }
}
