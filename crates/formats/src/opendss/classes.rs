//! The classes of object, each with its properties in OpenDSS's order, which settles what an
//! abbreviation or a value without a name means.

use super::circuit::{Class, Model, Role};
use super::elements::*;
use super::options::Options;

const fn class(
    name: &'static str,
    role: Role,
    create: fn(&Options) -> Box<dyn Model>,
    properties: &'static str,
) -> Class {
    Class { name, role, properties, create }
}

const fn inert(name: &'static str) -> Class {
    class(name, Role::Data, |_| Box::new(Inert), "enabled")
}

const fn left_out(name: &'static str) -> Class {
    class(name, Role::Control, |_| Box::new(Unmodelled::LeftOut), "bus1 enabled")
}

const fn refused(name: &'static str) -> Class {
    class(name, Role::Network, |_| Box::new(Unmodelled::Refused), "bus1 enabled")
}

pub static CLASSES: &[Class] = &[
    class(
        "Line",
        Role::Network,
        |options| Box::new(Line::new(options)),
        "bus1 bus2 linecode length phases r1 x1 r0 x0 c1 c0 rmatrix xmatrix cmatrix switch rg xg \
         rho geometry units spacing wires earthmodel cncables tscables b1 b0 seasons ratings \
         linetype normamps emergamps faultrate pctperm repair basefreq enabled like",
    ),
    class(
        "Load",
        Role::Injection,
        |_| Box::<Load>::default(),
        "phases bus1 kv kw pf model yearly daily duty growth conn kvar rneut xneut status class \
         vminpu vmaxpu vminnorm vminemerg xfkva allocationfactor kva %mean %stddev cvrwatts \
         cvrvars kwh kwhdays cfactor cvrcurve numcust zipv %seriesrl relweight vlowpu puxharm \
         xrharm spectrum basefreq enabled like",
    ),
    class(
        "Transformer",
        Role::Network,
        |options| Box::new(Transformer::new(options)),
        "phases windings wdg bus conn kv kva tap %r rneut xneut buses conns kvs kvas taps xhl xht \
         xlt xscarray thermal n m flrise hsrise %loadloss %noloadloss normhkva emerghkva sub \
         maxtap mintap numtaps subname %imag ppm_antifloat %rs bank xfmrcode xrconst x12 x13 x23 \
         leadlag wdgcurrents core rdcohms seasons ratings normamps emergamps faultrate pctperm \
         repair basefreq enabled like",
    ),
    class(
        "AutoTrans",
        Role::Network,
        |options| Box::new(Transformer::auto(options)),
        "phases windings wdg bus conn kv kva tap %r rdcohms core buses conns kvs kvas taps xhx xht \
         xxt xscarray thermal n m flrise hsrise %loadloss %noloadloss normhkva emerghkva sub \
         maxtap mintap numtaps subname %imag ppm_antifloat %rs bank xrconst leadlag wdgcurrents \
         normamps emergamps faultrate pctperm repair basefreq enabled like",
    ),
    class(
        "XfmrCode",
        Role::Data,
        |options| Box::new(Transformer::new(options)),
        "phases windings wdg conn kv kva tap %r rneut xneut conns kvs kvas taps xhl xht xlt \
         xscarray thermal n m flrise hsrise %loadloss %noloadloss normhkva emerghkva maxtap \
         mintap numtaps %imag ppm_antifloat %rs x12 x13 x23 rdcohms seasons ratings like",
    ),
    class(
        "Vsource",
        Role::Network,
        |options| Box::new(Vsource::new(options)),
        "bus1 basekv pu angle frequency phases mvasc3 mvasc1 x1r1 x0r0 isc3 isc1 r1 x1 r0 x0 \
         scantype sequence bus2 z1 z0 z2 puz1 puz0 puz2 basemva yearly daily duty model puzideal \
         spectrum basefreq enabled like",
    ),
    class(
        "LineCode",
        Role::Data,
        |options| Box::new(LineCode::new(options)),
        "nphases r1 x1 r0 x0 c1 c0 units rmatrix xmatrix cmatrix basefreq normamps emergamps \
         faultrate pctperm repair kron rg xg rho neutral b1 b0 seasons ratings linetype like",
    ),
    class(
        "LineGeometry",
        Role::Data,
        |_| Box::<Geometry>::default(),
        "nconds nphases cond wire x h units normamps emergamps reduce spacing wires cncable \
         tscable cncables tscables seasons ratings linetype like",
    ),
    class(
        "LineSpacing",
        Role::Data,
        |_| Box::<Spacing>::default(),
        "nconds nphases x h units like",
    ),
    class(
        "WireData",
        Role::Data,
        |_| Box::new(Conductor::new(Screen::None)),
        "rdc rac runits gmrac gmrunits radius radunits normamps emergamps diam seasons ratings \
         capradius like",
    ),
    class(
        "CNData",
        Role::Data,
        |_| Box::new(Conductor::new(Screen::Strands)),
        "k diastrand gmrstrand rstrand epsr inslayer diains diacable rdc rac runits gmrac \
         gmrunits radius radunits normamps emergamps diam seasons ratings capradius like",
    ),
    class(
        "TSData",
        Role::Data,
        |_| Box::new(Conductor::new(Screen::Tape)),
        "diashield tapelayer tapelap epsr inslayer diains diacable rdc rac runits gmrac gmrunits \
         radius radunits normamps emergamps diam seasons ratings capradius like",
    ),
    class(
        "Capacitor",
        Role::Network,
        |options| Box::new(Capacitor::new(options)),
        "bus1 bus2 phases kvar kv conn cmatrix cuf r xl harm numsteps states normamps emergamps \
         faultrate pctperm repair basefreq enabled like",
    ),
    class(
        "Reactor",
        Role::Network,
        |options| Box::new(Reactor::new(options)),
        "bus1 bus2 phases kvar kv conn rmatrix xmatrix parallel r x rp z1 z2 z0 z rcurve lcurve \
         lmh normamps emergamps faultrate pctperm repair basefreq enabled like",
    ),
    class(
        "Fault",
        Role::Network,
        |options| Box::new(Reactor::fault(options)),
        "bus1 bus2 phases r %stddev gmatrix ontime temporary minamps normamps emergamps faultrate \
         pctperm repair basefreq enabled like",
    ),
    class(
        "Generator",
        Role::Injection,
        |_| Box::<Generator>::default(),
        "phases bus1 kv kw pf kvar model vminpu vmaxpu yearly daily duty dispmode dispvalue conn \
         status class vpu maxkvar minkvar pvfactor forceon kva mva xd xdp xdpp h d usermodel \
         userdata shaftmodel shaftdata dutystart debugtrace balanced xrdp usefuel fuelkwh %fuel \
         %reserve refuel dynamiceq dynout spectrum basefreq enabled like",
    ),
    class(
        "PVSystem",
        Role::Injection,
        |_| Box::<PvSystem>::default(),
        "phases bus1 kv irradiance pmpp %pmpp temperature pf conn kvar kva %cutin %cutout \
         effcurve p-tcurve %r %x model vminpu vmaxpu balanced limitcurrent yearly daily duty \
         tyearly tdaily tduty class usermodel userdata debugtrace varfollowinverter dutystart \
         wattpriority pfpriority %pminnovars %pminkvarmax kvarmax kvarmaxabs kvdc kp pitol \
         safevoltage safemode dynamiceq dynout controlmode amplimit amplimitgain spectrum \
         basefreq enabled like",
    ),
    class(
        "Storage",
        Role::Injection,
        |_| Box::<Storage>::default(),
        "phases bus1 kv conn kw kvar pf kva %cutin %cutout effcurve varfollowinverter kvarmax \
         kvarmaxabs wattpriority pfpriority %pminnovars %pminkvarmax kwrated %kwrated kwhrated \
         kwhstored %stored %reserve state %discharge %charge %effcharge %effdischarge %idlingkw \
         %idlingkvar %r %x model vminpu vmaxpu balanced limitcurrent yearly daily duty dispmode \
         dischargetrigger chargetrigger timechargetrig class dynadll dynadata usermodel userdata \
         debugtrace kvdc kp pitol safevoltage safemode dynamiceq dynout controlmode amplimit \
         amplimitgain spectrum basefreq enabled like",
    ),
    class(
        "RegControl",
        Role::Control,
        |_| Box::<RegControl>::default(),
        "transformer winding vreg band ptratio ctprim r x bus delay reversible revvreg revband \
         revr revx tapdelay debugtrace maxtapchange inversetime tapwinding vlimit ptphase \
         revthreshold revdelay revneutral eventlog remoteptratio tapnum reset ldc_z rev_z cogen \
         basefreq enabled like",
    ),
    class(
        "CapControl",
        Role::Control,
        |_| Box::<CapControl>::default(),
        "element terminal capacitor type ptratio ctratio onsetting offsetting delay voltoverride \
         vmax vmin delayoff deadtime ctphase ptphase vbus eventlog usermodel userdata pctminkvar \
         reset controlsignal basefreq enabled like",
    ),
    class(
        "SwtControl",
        Role::Control,
        |_| Box::<Switch>::default(),
        "switchedobj switchedterm action lock delay normal state reset basefreq enabled like",
    ),
    class(
        "InvControl",
        Role::Control,
        |_| Box::<InvControl>::default(),
        "derlist mode combimode vvc_curve1 hysteresis_offset voltage_curvex_ref avgwindowlen \
         voltwatt_curve dbvmin dbvmax argralowv argrahiv dynreacavgwindowlen deltaq_factor \
         voltagechangetolerance varchangetolerance voltwattyaxis rateofchangemode lpftau \
         risefalllimit deltap_factor eventlog refreactivepower activepchangetolerance \
         monvoltagecalc monbus monbusesvbase voltwattch_curve wattpf_curve wattvar_curve \
         vv_refreactivepower pvsystemlist vsetpoint controlmodel basefreq enabled like",
    ),
    class(
        "ExpControl",
        Role::Control,
        |_| Box::<ExpControl>::default(),
        "pvsystemlist vreg slope vregtau qbias vregmin vregmax qmaxlead qmaxlag eventlog \
         deltaq_factor preferq tresponse derlist basefreq enabled like",
    ),
    class(
        "XYCurve",
        Role::Data,
        |_| Box::<Curve>::default(),
        "npts points yarray xarray csvfile sngfile dblfile x y xshift yshift xscale yscale like",
    ),
    class(
        "LoadShape",
        Role::Data,
        |_| Box::<LoadShape>::default(),
        "npts interval mult hour mean stddev csvfile sngfile dblfile action qmult useactual pmax \
         qmax sinterval minterval pbase qbase pmult pqcsvfile like memorymapping interpolation",
    ),
    class(
        "TShape",
        Role::Data,
        |_| Box::<LoadShape>::default(),
        "npts interval temp hour mean stddev csvfile sngfile dblfile sinterval minterval like action",
    ),
    // Later versions add many properties to these three, so their lists count as partial.
    class(
        "Fuse",
        Role::Control,
        |_| Box::new(Protection::new(Kind::Fuse)),
        "monitoredobj monitoredterm switchedobj switchedterm fusecurve ratedcurrent delay action \
         normal state basefreq like enabled",
    ),
    class(
        "Recloser",
        Role::Control,
        |_| Box::new(Protection::new(Kind::Recloser)),
        "monitoredobj monitoredterm switchedobj switchedterm numfast phasefast phasedelayed \
         groundfast grounddelayed phasetrip groundtrip phaseinst groundinst reset shots \
         recloseintervals delay action normal state like enabled",
    ),
    class(
        "Relay",
        Role::Control,
        |_| Box::new(Protection::new(Kind::Relay)),
        "monitoredobj monitoredterm switchedobj switchedterm type phasecurve groundcurve phasetrip \
         groundtrip tdphase tdground phaseinst groundinst reset shots recloseintervals delay action \
         normal state like enabled",
    ),
    class("TCC_Curve", Role::Data, |_| Box::<TimeCurrentCurve>::default(), "npts c_array t_array"),
    inert("Monitor"),
    inert("EnergyMeter"),
    inert("Sensor"),
    inert("FMonitor"),
    inert("PriceShape"),
    inert("GrowthShape"),
    inert("Spectrum"),
    inert("DynamicExp"),
    left_out("StorageController"),
    left_out("GenDispatcher"),
    left_out("UPFCControl"),
    left_out("ESPVLControl"),
    left_out("Isource"),
    left_out("VCCS"),
    left_out("IndMach012"),
    left_out("WindGen"),
    left_out("Generic5"),
    left_out("GICsource"),
    refused("UPFC"),
    refused("VSConverter"),
    refused("GICLine"),
    refused("GICTransformer"),
];
