//! Colours. Each ramp changes steadily in lightness, so that it reads without hue.

type Rgb = [u8; 3];

/// The colours of a picture in one theme; they match `style/theme.css`.
#[derive(Debug, PartialEq)]
pub struct Palette {
    pub paper: &'static str,
    pub ink: &'static str,
    pub muted: &'static str,
    pub grid: &'static str,
    /// Lines and buses that have no value to show.
    pub neutral: &'static str,
    pub accent: &'static str,
    /// Rings the worst bus; no ramp comes near it on that theme.
    pub caution: &'static str,
    /// For a chart's series, after Okabe and Ito.
    pub series: [&'static str; 7],
    error: [Rgb; 5],
    gain: [Rgb; 5],
    signed: [Rgb; 5],
}

pub const LIGHT: Palette = Palette {
    paper: "#ffffff",
    ink: "#16202c",
    muted: "#556274",
    grid: "#e3e7ed",
    neutral: "#a3adbb",
    accent: "#0b63ce",
    caution: "#e06c00",
    series: ["#0b63ce", "#d55e00", "#00916a", "#b8569a", "#c28500", "#3d9fd6", "#556274"],
    error: [[134, 214, 196], [72, 168, 208], [108, 108, 200], [158, 44, 140], [128, 8, 44]],
    gain: [[208, 212, 196], [160, 200, 120], [80, 168, 104], [20, 120, 100], [4, 68, 76]],
    signed: [[24, 80, 160], [104, 160, 212], [200, 202, 206], [232, 148, 76], [168, 60, 8]],
};

pub const DARK: Palette = Palette {
    paper: "#10151d",
    ink: "#edf1f7",
    muted: "#9eabbd",
    grid: "#273140",
    neutral: "#566275",
    accent: "#6cb2ff",
    caution: "#ff5147",
    series: ["#6cb2ff", "#ff9152", "#35c9a0", "#e592c9", "#f0d04a", "#a5e0ff", "#9eabbd"],
    error: [[40, 92, 156], [124, 96, 204], [212, 92, 160], [252, 144, 88], [252, 228, 112]],
    gain: [[64, 76, 88], [40, 116, 116], [48, 164, 124], [132, 208, 108], [228, 244, 136]],
    signed: [[132, 200, 255], [68, 128, 196], [80, 88, 100], [196, 116, 56], [255, 188, 108]],
};

/// What a colour stands for.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Ramp {
    #[default]
    Error,
    Gain,
    /// Zero lies in the middle.
    Signed,
}

impl Palette {
    /// The colour at `level`, from 0 to 1.
    pub fn shade(&self, ramp: Ramp, level: f64) -> String {
        let stops = match ramp {
            Ramp::Error => &self.error,
            Ramp::Gain => &self.gain,
            Ramp::Signed => &self.signed,
        };
        let along = level.clamp(0.0, 1.0) * 4.0;
        let below = (along as usize).min(3);
        let [red, green, blue] = [0, 1, 2].map(|channel| {
            let [from, to] = [below, below + 1].map(|stop| f64::from(stops[stop][channel]));
            (from + (to - from) * (along - below as f64)).round() as u8
        });
        format!("#{red:02x}{green:02x}{blue:02x}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Weights of linear red, green and blue in the brightness seen with typical colour vision,
    /// without red cones and without green cones.
    const VISION: [[f64; 3]; 3] = [[0.213, 0.715, 0.072], [0.11, 0.80, 0.09], [0.29, 0.67, 0.04]];

    #[test]
    fn ramps_keep_their_order_for_colour_blind_readers() {
        for stops in [LIGHT.error, LIGHT.gain, DARK.error, DARK.gain] {
            for weights in VISION {
                let brightness = stops.map(|rgb| {
                    (0..3).map(|i| weights[i] * (f64::from(rgb[i]) / 255.0).powf(2.2)).sum::<f64>()
                });
                let rising = brightness[4] > brightness[0];
                assert!(brightness.windows(2).all(|pair| (pair[1] > pair[0]) == rising));
            }
        }
    }
}
