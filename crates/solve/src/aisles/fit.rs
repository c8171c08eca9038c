//! Which SKU may stand where, under zones, weight limits and blocked locations.

use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet};

use super::Problem;

/// SKUs that the rules treat alike.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Class {
    /// Whether each zone is allowed.
    zones: Vec<bool>,
    /// How many of the distinct weight limits are too low.
    weight_rank: usize,
}

pub struct Fit {
    classes: Vec<Class>,
    freest_last: OnceCell<Vec<usize>>,
    pub class_of_sku: Vec<usize>,
    zone_of_location: Vec<usize>,
    /// How many of the distinct weight limits are below each location's own; `None` if it is blocked.
    limit_rank: Vec<Option<usize>>,
}

impl Fit {
    pub fn new(problem: &Problem) -> Self {
        let zones: Vec<&Option<String>> =
            problem.locations.iter().map(|l| &l.zone).collect::<BTreeSet<_>>().into_iter().collect();
        let mut limits_kg: Vec<f64> = problem.locations.iter().filter_map(|location| location.max_weight_kg).collect();
        limits_kg.sort_by(f64::total_cmp);
        limits_kg.dedup();
        let rank = |weight_kg: f64| limits_kg.partition_point(|&limit_kg| limit_kg < weight_kg);

        let (mut classes, mut known) = (Vec::new(), BTreeMap::new());
        let mut class = Class { zones: Vec::new(), weight_rank: 0 };
        let class_of_sku = problem.skus.iter().map(|sku| {
            let allows = |zone: &Option<String>| {
                sku.zones.as_ref().is_none_or(|own| zone.as_ref().is_some_and(|z| own.contains(z)))
            };
            class.zones.clear();
            class.zones.extend(zones.iter().map(|zone| allows(zone)));
            class.weight_rank = rank(sku.weight_kg.unwrap_or(0.0));
            known.get(&class).copied().unwrap_or_else(|| {
                known.insert(class.clone(), classes.len());
                classes.push(class.clone());
                classes.len() - 1
            })
        });
        let locations = problem.locations.iter();
        Self {
            class_of_sku: class_of_sku.collect(),
            zone_of_location: locations
                .clone()
                .map(|location| zones.partition_point(|&zone| *zone < location.zone))
                .collect(),
            limit_rank: locations
                .map(|l| (!l.blocked).then(|| rank(l.max_weight_kg.unwrap_or(f64::INFINITY))))
                .collect(),
            classes,
            freest_last: OnceCell::new(),
        }
    }

    pub fn classes(&self) -> usize {
        self.classes.len()
    }

    pub fn classes_freest_last(&self) -> &[usize] {
        self.freest_last.get_or_init(|| {
            let mut classes: Vec<usize> = (0..self.classes()).collect();
            classes.sort_by_cached_key(|&class| {
                (0..self.limit_rank.len()).filter(|&at| self.class_allows(class, at)).count()
            });
            classes
        })
    }

    pub fn is_blocked(&self, location: usize) -> bool {
        self.limit_rank[location].is_none()
    }

    pub fn class_allows(&self, class: usize, location: usize) -> bool {
        let class = &self.classes[class];
        class.zones[self.zone_of_location[location]] && self.limit_rank[location] >= Some(class.weight_rank)
    }

    pub fn allows(&self, sku: usize, location: usize) -> bool {
        self.class_allows(self.class_of_sku[sku], location)
    }

    /// Whether the SKU may stand wherever the class may.
    pub fn is_as_free_as(&self, sku: usize, class: usize) -> bool {
        let (own, other) = (&self.classes[self.class_of_sku[sku]], &self.classes[class]);
        own.weight_rank <= other.weight_rank && own.zones.iter().zip(&other.zones).all(|(own, other)| own >= other)
    }

    /// Numbers the parts between which no SKU can pass: the part of each SKU, and of each location.
    pub fn parts(&self) -> (Vec<usize>, Vec<usize>) {
        let zones = self.zone_of_location.iter().max().map_or(0, |last| last + 1);
        let mut part_of_zone: Vec<usize> = (0..zones).collect();
        for class in &self.classes {
            let joined: BTreeSet<usize> =
                (0..zones).filter(|&zone| class.zones[zone]).map(|zone| part_of_zone[zone]).collect();
            for part in part_of_zone.iter_mut().filter(|part| joined.contains(part)) {
                *part = joined.first().copied().unwrap_or(*part);
            }
        }
        let part_of_class =
            |class: usize| self.classes[class].zones.iter().position(|&ok| ok).map_or(0, |zone| part_of_zone[zone]);
        (
            self.class_of_sku.iter().map(|&class| part_of_class(class)).collect(),
            self.zone_of_location.iter().map(|&zone| part_of_zone[zone]).collect(),
        )
    }
}
