using Nmr.Edge.Acquisition.Consoles.Marcos;
using Nmr.Edge.Formats.Toml;
using Nmr.Edge.Hardware.Marcos;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Station.Instruments.Marcos;

/// <summary>The configuration's <c>[marcos]</c>.</summary>
internal static class MarcosSection
{
    public const int UsualPort = 11111;

    public static MarcosSettings Read(TomlSection section)
    {
        section.Allow("address", "amplitude", "gate_lead", "negate_q", "filter", "timeout", "coil", "coil_channel");
        var usual = Address(section);
        GradientBoard? coil = section.Choice("coil", "ocra1", "gpa-fhdo") switch
        {
            "ocra1" => GradientBoard.Ocra1,
            "gpa-fhdo" => GradientBoard.GpaFhdo,
            _ => section.Keys.Contains("coil_channel")
                ? throw section.Error("coil_channel", "coil_channel needs coil, which names the board.")
                : null,
        };
        return usual with
        {
            Amplitude = (section.Number("amplitude") ?? usual.Amplitude) is >= 0.001 and <= 1 and var amplitude
                ? amplitude
                : throw section.Error("amplitude", "amplitude is a share of the full output, from 0.001 to 1."),
            GateLead = Seconds("gate_lead", 1e-7, 0.01) ?? usual.GateLead,
            NegatesQ = section.Switch("negate_q") ?? usual.NegatesQ,
            HasOpenFilter = section.Choice("filter", "xilinx", "open") == "open",
            Timeout = Seconds("timeout", 0.1, 3600),
            Coil = coil,
            CoilChannel = section.Count("coil_channel", 0, 3) ?? 0,
        };

        double? Seconds(string key, double least, double most) =>
            section.Seconds(key) is var seconds && !(seconds < least || seconds > most)
                ? seconds
                : throw section.Error(key, $"{key} must be from {Duration.Format(least)} to {Duration.Format(most)}.");
    }

    private static MarcosSettings Address(TomlSection section) =>
        Uri.TryCreate($"tcp://{(section.Text("address") ?? throw section.Missing("address")).Trim()}", UriKind.Absolute, out var address)
        && address is { PathAndQuery: "/", UserInfo: "", Fragment: "", Port: not 0, IdnHost: [_, ..] and not ("0.0.0.0" or "::") }
        && !address.OriginalString.EndsWith('/')
        && address.Host.Length < 255
            ? new MarcosSettings(address.IdnHost, address.Port < 0 ? UsualPort : address.Port)
            : throw section.Error("address", $"address must be a host and its port, such as \"192.168.1.100:{UsualPort}\".");
}
