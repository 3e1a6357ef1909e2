//! The converted controller against the plant model, over Modbus TCP.

use pearl_rt::device::{Bindings, Capture};
use plant::Plant;
use station::{Controller, until_counted};

async fn start() -> (Plant, Controller, Capture) {
    let (plant, journal) = (Plant::start().await.unwrap(), Capture::default());
    let mut bindings = Bindings::default();
    bindings.terminal(journal.clone());
    let controller = station::start(plant.address, bindings).unwrap();
    (plant, controller, journal)
}

#[tokio::test]
async fn the_pump_is_switched_at_the_marks() {
    let (_plant, controller, journal) = start().await;
    until_counted(&controller, "starts", 2).await.unwrap();
    controller.stop().await;
    let text = journal.output();
    assert!(text.starts_with("pump on at  40 cm\npump off at  80 cm\npump on at  40 cm\n"), "{text}");
    assert_eq!(journal.errors(), "");
}

#[tokio::test]
async fn a_broken_gauge_stops_the_pump_until_it_is_mended() {
    let (plant, controller, _journal) = start().await;
    plant.until(|tank| tank.is_pumping).await;
    plant.change(|tank| tank.is_gauge_broken = true);
    until_counted(&controller, "faults", 1).await.unwrap();
    assert!(!plant.tank().is_pumping);

    plant.change(|tank| tank.is_gauge_broken = false);
    plant.until(|tank| tank.is_pumping).await;
}

#[tokio::test]
async fn the_button_is_an_interrupt_that_stops_the_pump_for_good() {
    let (plant, controller, journal) = start().await;
    until_counted(&controller, "starts", 2).await.unwrap();
    plant.change(|tank| tank.is_button_pressed = true);
    plant.until(|tank| tank.level_mm == 0).await;
    controller.stop().await;
    assert!(journal.output().ends_with("emergency stop\n"), "{}", journal.output());
}
