//! The pages, lines and columns of a dation, and the arithmetic of positions in them.

use crate::signal::{Result, Signal, SignalKind};

const UNLIMITED: i64 = i64::MAX;

/// Page, line and column, each from 0. The place just behind a line, a page or the dation is a position too.
pub(super) type Position = [i64; 3];
pub(super) const PAGE: usize = 0;
pub(super) const LINE: usize = 1;
pub(super) const COLUMN: usize = 2;

#[derive(Clone, Copy, Debug)]
pub(super) struct Grid {
    /// 1 in the dimensions that DIM leaves out.
    sizes: [i64; 3],
    /// The first dimension that DIM gives.
    outermost: usize,
    pub is_stream: bool,
    pub is_cyclic: bool,
}

impl Default for Grid {
    /// One endless line.
    fn default() -> Self {
        Self { sizes: [1, 1, UNLIMITED], outermost: COLUMN, is_stream: true, is_cyclic: false }
    }
}

impl Grid {
    /// A size below 1 stands for `*`.
    pub fn set_sizes(&mut self, sizes: &[i64]) {
        self.outermost = 3_usize.saturating_sub(sizes.len().max(1));
        for (size, &given) in self.sizes[self.outermost..].iter_mut().zip(sizes) {
            *size = if given > 0 { given } else { UNLIMITED };
        }
    }

    pub fn size(&self, dimension: usize) -> i64 {
        self.sizes[dimension]
    }

    pub fn has(&self, dimension: usize) -> bool {
        dimension >= self.outermost
    }

    #[inline]
    pub fn contains(&self, position: Position) -> bool {
        let is_inside = |dimension: usize| position[dimension].cast_unsigned() < self.sizes[dimension].cast_unsigned();
        is_inside(COLUMN) && is_inside(LINE) && is_inside(PAGE)
    }

    /// The number of elements, if it is limited.
    pub fn capacity(&self) -> Option<i64> {
        self.sizes.iter().try_fold(1, |product: i64, &size| product.checked_mul(size)).filter(|&all| all < UNLIMITED)
    }

    /// The number of elements before a position.
    pub fn offset(&self, [page, line, column]: Position) -> i64 {
        let lines = page.saturating_mul(self.sizes[LINE]).saturating_add(line);
        lines.saturating_mul(self.sizes[COLUMN]).saturating_add(column)
    }

    /// The position with this many elements before it.
    pub fn at(&self, offset: i64) -> Result<Position> {
        let offset = match self.capacity() {
            Some(capacity) if self.is_cyclic => offset.rem_euclid(capacity),
            capacity if (0..=capacity.unwrap_or(UNLIMITED - 1)).contains(&offset) => offset,
            _ => return Err(outside("the dation")),
        };
        let (lines, column) = (offset / self.sizes[COLUMN], offset % self.sizes[COLUMN]);
        Ok(match self.outermost {
            COLUMN => [0, 0, offset],
            LINE => [0, lines, column],
            _ => [lines / self.sizes[LINE], lines % self.sizes[LINE], column],
        })
    }

    /// The position that these coordinates lead to, under STREAM or NOSTREAM and CYCLIC or NOCYCL.
    #[inline]
    pub fn reach(&self, target: Position) -> Result<Position> {
        if self.contains(target) {
            return Ok(target);
        }
        self.reach_across_an_end(target)
    }

    fn reach_across_an_end(&self, mut target: Position) -> Result<Position> {
        if self.is_stream || self.outermost == COLUMN {
            return self.at(self.offset(target));
        }
        if self.is_cyclic {
            target[self.outermost] = target[self.outermost].rem_euclid(self.sizes[self.outermost]);
        }
        for dimension in self.outermost..3 {
            let is_just_behind = target[dimension + 1..].iter().all(|&inner| inner == 0);
            if !(0..self.sizes[dimension].saturating_add(is_just_behind.into())).contains(&target[dimension]) {
                let inner = if dimension == COLUMN { "its line" } else { "its page" };
                return Err(outside(if dimension == self.outermost { "the dation" } else { inner }));
            }
        }
        Ok(target)
    }

    /// Where a transfer of `count` elements ends.
    #[inline]
    pub fn after(&self, [page, line, column]: Position, count: usize) -> Result<Position> {
        self.reach([page, line, column.saturating_add(count as i64)])
    }

    /// The start of the line or page that lies `count` on.
    #[inline]
    pub fn start_of(&self, dimension: usize, [page, line, _]: Position, count: i64) -> Result<Position> {
        if !self.has(dimension) {
            return Err(lacks_dimension());
        }
        self.reach(if dimension == PAGE {
            [page.saturating_add(count), 0, 0]
        } else {
            [page, line.saturating_add(count), 0]
        })
    }

    /// Replaces the coordinates that are given, which count from 1.
    pub fn replaced(&self, mut position: Position, given: [Option<i64>; 3]) -> Result<Position> {
        for (dimension, coordinate) in given.into_iter().enumerate() {
            match coordinate {
                Some(_) if !self.has(dimension) => return Err(lacks_dimension()),
                Some(number) if (1..=self.sizes[dimension]).contains(&number) => position[dimension] = number - 1,
                Some(_) => return Err(outside("the dation")),
                None => {}
            }
        }
        self.reach(position)
    }
}

#[cold]
fn outside(what: &str) -> Signal {
    Signal::new(SignalKind::DATION_INDEX_BOUND, format!("the position would lie outside {what}"))
}

#[cold]
pub(super) fn lacks_dimension() -> Signal {
    Signal::new(SignalKind::INVALID_POSITIONING, "the dation has too few dimensions for this position")
}

#[cfg(test)]
mod tests {
    use super::*;

    const HERE: Position = [1, 2, 4];

    fn grid(is_stream: bool, is_cyclic: bool) -> Grid {
        let mut grid = Grid { is_stream, is_cyclic, ..Grid::default() };
        grid.set_sizes(&[4, 5, 6]);
        grid
    }

    #[test]
    fn only_a_stream_carries_over_into_the_next_line() {
        assert_eq!(grid(true, false).after(HERE, 3).unwrap(), [1, 3, 1]);
        assert_eq!(grid(false, false).after(HERE, 2).unwrap(), [1, 2, 6]);
        assert_eq!(grid(false, false).after(HERE, 3).unwrap_err().kind(), SignalKind::DATION_INDEX_BOUND);
    }

    #[test]
    fn only_a_cyclic_dation_wraps_round() {
        for is_stream in [true, false] {
            assert_eq!(grid(is_stream, true).start_of(PAGE, HERE, 3).unwrap(), [0, 0, 0]);
            assert_eq!(grid(is_stream, true).start_of(PAGE, HERE, -2).unwrap(), [3, 0, 0]);
            let grid = grid(is_stream, false);
            let end = grid.start_of(PAGE, HERE, 3).unwrap();
            assert!(grid.after(end, 1).is_err());
            assert!(grid.start_of(PAGE, HERE, -2).is_err());
        }
    }

    #[test]
    fn absolute_positions_keep_what_they_leave_out_and_stay_inside() {
        let grid = grid(true, true);
        assert_eq!(grid.replaced(HERE, [None, Some(1), Some(1)]).unwrap(), [1, 0, 0]);
        assert!(grid.replaced(HERE, [None, None, Some(7)]).is_err());
        assert!(grid.replaced(HERE, [Some(0), None, None]).is_err());
    }
}
