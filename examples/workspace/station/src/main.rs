//! Lets the controller fill the tank twice, raises its upper mark, and then presses the emergency button.

use std::error::Error;

use pearl_rt::device::Bindings;
use plant::Plant;

#[tokio::main]
async fn main() -> Result<(), Box<dyn Error>> {
    let plant = Plant::start().await?;
    let controller = station::start(plant.address, Bindings::default())?;

    station::until_counted(&controller, "starts", 2).await?;
    controller.command("set high_mark 100")?;
    station::until_counted(&controller, "starts", 3).await?;

    plant.change(|tank| tank.is_button_pressed = true);
    plant.until(|tank| tank.level_mm == 0).await;
    controller.stop().await;
    println!("the tank has drained");
    Ok(())
}
