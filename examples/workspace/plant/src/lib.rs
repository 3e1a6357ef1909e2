//! A model of a water tank behind a Modbus TCP server on loopback.
//!
//! Each reading of the level moves the model on by one step, so a run is the same however busy the machine is.

use std::future::{Ready, ready};
use std::io;
use std::net::SocketAddr;
use std::sync::Arc;

use tokio::net::TcpListener;
use tokio::sync::watch;
use tokio_modbus::server::Service;
use tokio_modbus::server::tcp::{Server, accept_tcp_connection};
use tokio_modbus::{ExceptionCode, Request, Response};

/// The input register with the level in millimetres.
pub const LEVEL: u16 = 0;
/// The coil that runs the pump.
pub const PUMP: u16 = 0;
/// The discrete input of the emergency button.
pub const BUTTON: u16 = 0;

const INFLOW_MM: u16 = 80;
const OUTFLOW_MM: u16 = 40;
const BRIM_MM: u16 = 1200;

#[derive(Clone, Copy, Debug, Default)]
pub struct Tank {
    pub level_mm: u16,
    pub is_pumping: bool,
    pub is_button_pressed: bool,
    pub is_gauge_broken: bool,
}

impl Tank {
    fn answer(&mut self, request: Request<'_>) -> Result<Response, ExceptionCode> {
        match request {
            Request::ReadInputRegisters(LEVEL, 1) if self.is_gauge_broken => Err(ExceptionCode::ServerDeviceFailure),
            Request::ReadInputRegisters(LEVEL, 1) => {
                let inflow = if self.is_pumping { INFLOW_MM } else { 0 };
                self.level_mm = (self.level_mm + inflow).saturating_sub(OUTFLOW_MM).min(BRIM_MM);
                Ok(Response::ReadInputRegisters(vec![self.level_mm]))
            }
            Request::ReadDiscreteInputs(BUTTON, 1) => Ok(Response::ReadDiscreteInputs(vec![self.is_button_pressed])),
            Request::WriteSingleCoil(PUMP, is_on) => {
                self.is_pumping = is_on;
                Ok(Response::WriteSingleCoil(PUMP, is_on))
            }
            _ => Err(ExceptionCode::IllegalDataAddress),
        }
    }
}

/// A running model. Clones share it.
#[derive(Clone)]
pub struct Plant {
    pub address: SocketAddr,
    tank: Arc<watch::Sender<Tank>>,
}

impl Plant {
    /// Serves a half-full tank on a free port.
    pub async fn start() -> io::Result<Self> {
        let listener = TcpListener::bind("127.0.0.1:0").await?;
        let tank = Arc::new(watch::Sender::new(Tank { level_mm: 600, ..Tank::default() }));
        let plant = Self { address: listener.local_addr()?, tank };
        let served = plant.clone();
        tokio::spawn(async move {
            let accept = |stream, peer| ready(accept_tcp_connection(stream, peer, |_| Ok(Some(served.clone()))));
            Server::new(listener).serve(&accept, |error| eprintln!("plant: {error}")).await
        });
        Ok(plant)
    }

    pub fn tank(&self) -> Tank {
        *self.tank.borrow()
    }

    pub fn change(&self, change: impl FnOnce(&mut Tank)) {
        self.tank.send_modify(change);
    }

    /// Waits until the tank is in a certain state.
    pub async fn until(&self, condition: impl FnMut(&Tank) -> bool) {
        self.tank.subscribe().wait_for(condition).await.expect("the plant holds the sender");
    }
}

impl Service for Plant {
    type Request = Request<'static>;
    type Response = Response;
    type Exception = ExceptionCode;
    type Future = Ready<Result<Response, ExceptionCode>>;

    fn call(&self, request: Self::Request) -> Self::Future {
        let mut answer = Err(ExceptionCode::ServerDeviceFailure);
        self.change(|tank| answer = tank.answer(request));
        ready(answer)
    }
}
