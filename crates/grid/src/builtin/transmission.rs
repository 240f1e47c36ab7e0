//! The figures of the IEEE transmission systems that courses on observability use.

use super::{Published, published};

static IEEE14: Published = published(include_str!("../../feeders/ieee14.json"));
static IEEE30: Published = published(include_str!("../../feeders/ieee30.json"));
static IEEE57: Published = published(include_str!("../../feeders/ieee57.json"));
static IEEE118: Published = published(include_str!("../../feeders/ieee118.json"));

pub(super) static PUBLISHED: [&Published; 4] = [&IEEE14, &IEEE30, &IEEE57, &IEEE118];
