//! Decides which products of a chain get hardware multipliers, and which are built from logic.
//!
//! The operand's lowest `logic_bits` stay outside the pieces, and take a row of adders each.

use pipefft_plan::{Chain, Device, Product, Split, Stage};

/// Sets the products of every stage, with at most `limit` hardware multipliers in all.
pub fn allocate(chain: &mut Chain, device: &Device, limit: Option<u32>) {
    let of_stage = |stage: &Stage| {
        let copies = stage.multiplying_lanes();
        stage.operand_widths().into_iter().map(move |widths| (widths, copies))
    };
    let wanted = Vec::from_iter(chain.stages.iter().flat_map(of_stage));
    let products = chain.stages.iter_mut().flat_map(|stage| &mut stage.products);
    products.zip(choose(&wanted, device, limit)).for_each(|(product, chosen)| *product = chosen);
}

/// Roughly the LUTs that a product takes beside its multipliers.
pub fn logic_cost(product: &Product, widths: Widths, device: &Device) -> f64 {
    let (sample_bits, coefficient_bits) = (f64::from(widths.0), f64::from(widths.1));
    let per_row_bit = device.adder_row_cost();
    let Product::Tiled { sample, coefficient } = product else {
        // Each row takes two bits of the coefficient.
        let rows = (coefficient_bits / 2.0).ceil();
        return per_row_bit * rows * (sample_bits + 2.0) + sample_bits + coefficient_bits;
    };
    let row_bits = f64::from(sample.logic_bits) * coefficient_bits
        + f64::from(coefficient.logic_bits) * sample_bits;
    // These adders sum the partial products. A multiplier block with its own adder saves one. Each
    // counts as three quarters of the whole product's width.
    let adders =
        product.multipliers() - u32::from(device.multiplier_has_adders) + u32::from(row_bits > 0.0);
    let adder_bits = f64::from(adders) * (sample_bits + coefficient_bits) * 0.75;
    per_row_bit * row_bits + (1.0 + device.flip_flop_cost) * adder_bits
}

/// The widths of a sample and of a coefficient.
type Widths = (u32, u32);

/// The ways to feed an operand to multiplier inputs of `port` bits.
fn splits(width: u32, port: u32) -> impl Iterator<Item = Split> {
    // Lower pieces are unsigned, so they leave the port's sign bit unused.
    let piece_bits = port - 1;
    (1..=(width - 1).div_ceil(piece_bits)).map(move |pieces| Split {
        logic_bits: (width - 1).saturating_sub(pieces * piece_bits),
        pieces,
        piece_bits,
    })
}

/// Every way to build a product, with its cost in logic.
fn choices(widths: Widths, device: &Device) -> Vec<(Product, f64)> {
    let (wide, narrow) = device.multiplier;
    let mut products = vec![Product::Logic];
    for (sample_port, coefficient_port) in [(wide, narrow), (narrow, wide)] {
        for sample in splits(widths.0, sample_port) {
            let coefficients = splits(widths.1, coefficient_port);
            products.extend(coefficients.map(|coefficient| Product::Tiled { sample, coefficient }));
        }
    }
    products.into_iter().map(|product| (product, logic_cost(&product, widths, device))).collect()
}

/// Whether a product is made by multipliers, except for a few bits that are not worth another one.
fn fills_multipliers(product: &Product) -> bool {
    const MOST_ROWS: u32 = 3;
    matches!(product, Product::Tiled { sample, coefficient } if sample.logic_bits + coefficient.logic_bits <= MOST_ROWS)
}

/// The cheapest way to build each product, on multipliers if the device has hard ones. While that
/// needs more than `limit` multipliers, the multiplier that is cheapest to replace becomes logic.
///
/// `wanted` has each product's operand widths and the number of its copies, which are all built
/// alike.
fn choose(wanted: &[(Widths, u32)], device: &Device, limit: Option<u32>) -> Vec<Product> {
    let choices: Vec<_> = wanted.iter().map(|&(widths, _)| choices(widths, device)).collect();
    let total = |(product, logic): &(Product, f64)| {
        logic + f64::from(product.multipliers()) * device.multiplier_cost
    };
    let mut chosen: Vec<(Product, f64)> = choices
        .iter()
        .map(|ways| ways.iter().filter(|way| !device.has_multipliers || fills_multipliers(&way.0)))
        .filter_map(|ways| ways.min_by(|a, b| total(a).total_cmp(&total(b))).copied())
        .collect();
    let multipliers = |index: usize, product: &Product| wanted[index].1 * product.multipliers();
    let mut used: u32 = (0..).zip(&chosen).map(|(index, way)| multipliers(index, &way.0)).sum();
    // A trade is another way to build a product: `(added logic per multiplier saved, the product's
    // index, the way)`. A product's best trade is computed again only once it has been made, or if
    // it could save more than the excess.
    let mut trades = vec![None; chosen.len()];
    while let excess @ 1.. = used.saturating_sub(limit.unwrap_or(used)) {
        for (index, (now, known)) in chosen.iter().zip(&mut trades).enumerate() {
            let has = multipliers(index, &now.0);
            let trade = |way: &(Product, f64)| {
                let saved = has.saturating_sub(multipliers(index, &way.0)).min(excess);
                (saved > 0).then(|| {
                    (f64::from(wanted[index].1) * (way.1 - now.1) / f64::from(saved), index, *way)
                })
            };
            if has > excess || (has > 0 && known.is_none()) {
                *known = choices[index].iter().filter_map(trade).min_by(|a, b| a.0.total_cmp(&b.0));
            }
        }
        let best = trades.iter().flatten().min_by(|a, b| a.0.total_cmp(&b.0));
        let &(_, index, way) = best.expect("any product can go to logic");
        used -= multipliers(index, &chosen[index].0) - multipliers(index, &way.0);
        (chosen[index], trades[index]) = (way, None);
    }
    chosen.into_iter().map(|(product, _)| product).collect()
}
