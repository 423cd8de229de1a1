use std::cell::Cell;
use std::sync::Barrier;

use super::*;

fn planner(reach: Reach, capacity: usize) -> Planner<u64> {
    Planner::new(CellGrid([10, 20]), reach, capacity)
}

/// The cells among some that a planner has to plan now.
fn planned(planner: &Planner<u64>, cells: impl Iterator<Item = CellPos>) -> Vec<[i32; 2]> {
    let is_planned = |&cell: &CellPos| {
        let asked = Cell::new(false);
        planner.plan(cell, || asked.replace(true).into());
        asked.get()
    };
    cells.filter(is_planned).map(|cell| cell.0).collect()
}

#[test]
fn a_change_costs_just_the_plans_that_read_it_and_spreads_as_far_as_they_write() {
    for (is_pointwise, spread) in [(false, [[-11, -2], [10, 21]]), (true, [[-2, 8], [6, 12]])] {
        let planner = planner(Reach { reads: [3, 0], writes: [1, 2], is_pointwise }, 99);
        let all = planner.grid.cells_in([[-30, -30], [30, 30]]);
        assert_eq!(planned(&planner, all.clone()).len(), 28);
        assert_eq!(planner.invalidate_cells([[2, 10]; 2]), spread);
        assert_eq!(planned(&planner, all), [[-1, 0], [0, 0]]);
        let reaching: Vec<_> = planner.cells_reaching([[9, 1]; 2]).map(|cell| cell.0).collect();
        assert_eq!(reaching, [[0, -1], [1, -1], [0, 0], [1, 0]]);
    }
}

#[test]
fn no_more_plans_are_kept_than_the_capacity() {
    let planner = planner(Reach::default(), 8);
    let row = planner.grid.cells_in([[0, 0], [999, 0]]);
    planned(&planner, row.clone());
    assert!(planned(&planner, row).len() >= 92);
}

#[test]
fn a_plan_may_need_its_neighbours_on_any_threads() {
    /// The number of paths from the origin.
    fn paths(planner: &Planner<u64>, CellPos([x, z]): CellPos) -> u64 {
        let before = [[x - 1, z], [x, z - 1]].map(CellPos).into_iter();
        if x * z == 0 { 1 } else { planner.plans(before, |cell| paths(planner, cell)).iter().sum() }
    }
    let planner = planner(Reach::default(), 1000);
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| assert_eq!(paths(&planner, CellPos([16, 16])), 601_080_390));
        }
    });
}

/// As when each, in the middle of its plan, has stolen a job that needs the other's.
#[test]
fn two_threads_that_wait_for_each_other_both_finish() {
    let (planner, both_began) = (planner(Reach::default(), 8), Barrier::new(2));
    let work = |own: i32| {
        planner.plan(CellPos([own, 0]), || {
            both_began.wait();
            assert_eq!(planner.plan(CellPos([1 - own, 0]), || (1 - own) as u64), (1 - own) as u64);
            own as u64
        })
    };
    std::thread::scope(|scope| {
        let other = scope.spawn(|| work(1));
        assert_eq!([work(0), other.join().unwrap()], [0, 1]);
    });
}
