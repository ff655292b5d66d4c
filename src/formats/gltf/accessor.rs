//! Reads accessors of any component type: interleaved, sparse or all zero.

use gltf::json::accessor::{ComponentType, sparse::Sparse};
use gltf::json::validation::Checked::Valid;
use gltf::json::{Accessor, Index};

use super::buffers::Data;
use super::item;
use crate::error::{Locate, Result, bail, ensure, error};

/// What the stored numbers are read as.
pub trait Component: Copy + Default {
    fn from_number(number: f64) -> Self;
}

impl Component for f32 {
    fn from_number(number: f64) -> Self {
        number as Self
    }
}

impl Component for u32 {
    fn from_number(number: f64) -> Self {
        number as Self
    }
}

/// How one element is stored.
#[derive(Clone, Copy)]
pub struct Layout {
    pub component: ComponentType,
    /// Numbers in an element.
    pub width: usize,
    pub normalized: bool,
}

impl Layout {
    pub fn of(accessor: &Accessor) -> Result<Self> {
        let (Valid(component), Valid(kind)) = (accessor.component_type, accessor.type_) else {
            bail!("its type or component type is unknown")
        };
        Ok(Self { component: component.0, width: kind.multiplicity(), normalized: accessor.normalized })
    }

    pub fn size(&self) -> usize {
        self.component.size() * self.width
    }

    pub fn append<T: Component>(
        &self,
        bytes: &[u8],
        offset: usize,
        stride: usize,
        count: usize,
        out: &mut Vec<T>,
    ) -> Result<()> {
        let Some(gaps) = count.checked_sub(1) else { return Ok(()) };
        ensure!(stride >= self.size(), "a stride of {stride} bytes is shorter than its elements");
        let end = gaps.saturating_mul(stride).saturating_add(offset).saturating_add(self.size());
        let bytes = bytes.get(offset..end).ok_or_else(|| {
            error!("its {count} elements end at byte {end}, past the {} of its buffer view", bytes.len())
        })?;
        out.reserve(count * self.width);
        macro_rules! convert {
            ($stored:ty, $full:expr) => {
                for element in bytes.chunks(stride) {
                    let numbers = element[..self.size()]
                        .as_chunks()
                        .0
                        .iter()
                        .map(|bytes| f64::from(<$stored>::from_le_bytes(*bytes)));
                    out.extend(numbers.map(|number| {
                        T::from_number(
                            $full.filter(|_| self.normalized).map_or(number, |full: f64| (number / full).max(-1.0)),
                        )
                    }));
                }
            };
        }
        match self.component {
            ComponentType::I8 => convert!(i8, Some(127.0)),
            ComponentType::U8 => convert!(u8, Some(255.0)),
            ComponentType::I16 => convert!(i16, Some(32767.0)),
            ComponentType::U16 => convert!(u16, Some(65535.0)),
            ComponentType::U32 => convert!(u32, None),
            ComponentType::F32 => convert!(f32, None),
        }
        Ok(())
    }
}

impl Data<'_> {
    /// The layout of an accessor, whose elements must have one of the given widths.
    pub fn layout(&self, index: Index<Accessor>, widths: &[usize]) -> Result<Layout> {
        let layout = Layout::of(item(&self.root.accessors, index, "accessor")?).at(|| format!("accessor {index}"))?;
        ensure!(
            widths.contains(&layout.width),
            "accessor {index} has {} numbers an element, where {} are needed",
            layout.width,
            widths[0]
        );
        Ok(layout)
    }

    /// All its numbers in a row. The caller has put the accessor's count through the budget.
    pub fn numbers<T: Component>(&self, index: Index<Accessor>, widths: &[usize]) -> Result<Vec<T>> {
        let (layout, accessor) = (self.layout(index, widths)?, &self.root.accessors[index.value()]);
        let read = || -> Result<Vec<T>> {
            let (count, mut numbers) = (accessor.count.0 as usize, Vec::new());
            if let Some(view) = accessor.buffer_view {
                let (bytes, stride) = (self.view(view.value())?, self.root.buffer_views[view.value()].byte_stride);
                let stride = stride.map(|stride| stride.0).filter(|&stride| stride > 0).unwrap_or(layout.size());
                layout.append(
                    bytes,
                    accessor.byte_offset.map_or(0, |offset| offset.0 as usize),
                    stride,
                    count,
                    &mut numbers,
                )?;
            } else {
                ensure!(
                    numbers.try_reserve_exact(count * layout.width).is_ok(),
                    "there is not enough memory for its {count} elements"
                );
                numbers.resize(count * layout.width, T::default());
            }
            accessor.sparse.as_ref().map_or(Ok(()), |sparse| self.apply_sparse(sparse, layout, &mut numbers))?;
            Ok(numbers)
        };
        read().at(|| format!("accessor {index}"))
    }

    pub fn finite_numbers(&self, index: Index<Accessor>, widths: &[usize]) -> Result<Vec<f32>> {
        let numbers = self.numbers(index, widths)?;
        ensure_finite(&numbers).at(|| format!("accessor {index}"))?;
        Ok(numbers)
    }

    fn apply_sparse<T: Component>(&self, sparse: &Sparse, layout: Layout, numbers: &mut [T]) -> Result<()> {
        let Valid(component) = sparse.indices.component_type else { bail!("its sparse indices have an unknown type") };
        let (index_layout, count) =
            (Layout { component: component.0, width: 1, normalized: false }, sparse.count.0 as usize);
        let (mut indices, mut values) = (Vec::<u32>::new(), Vec::new());
        index_layout.append(
            self.view(sparse.indices.buffer_view.value())?,
            sparse.indices.byte_offset.0 as usize,
            index_layout.size(),
            count,
            &mut indices,
        )?;
        layout.append(
            self.view(sparse.values.buffer_view.value())?,
            sparse.values.byte_offset.0 as usize,
            layout.size(),
            count,
            &mut values,
        )?;
        for (index, value) in indices.into_iter().zip(values.chunks(layout.width)) {
            let element = numbers
                .chunks_mut(layout.width)
                .nth(index as usize)
                .ok_or_else(|| error!("sparse index {index} is past its elements"))?;
            element.copy_from_slice(value);
        }
        Ok(())
    }
}

pub fn ensure_finite(numbers: &[f32]) -> Result<()> {
    match numbers.iter().position(|number| !number.is_finite()) {
        Some(index) => bail!("number {index} is {}, not finite", numbers[index]),
        None => Ok(()),
    }
}

/// An accessor's declared count; 0 if it does not exist, which reading it will report.
pub fn declared_count(root: &gltf::json::Root, index: Index<Accessor>) -> u64 {
    root.accessors.get(index.value()).map_or(0, |accessor| accessor.count.0)
}
