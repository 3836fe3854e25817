//! LaGriT's surface and region commands.
