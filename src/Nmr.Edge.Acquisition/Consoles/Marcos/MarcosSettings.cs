using System.Net;
using Nmr.Edge.Hardware.Marcos;

namespace Nmr.Edge.Acquisition.Consoles.Marcos;

/// <summary>One Red Pitaya with MaRCoS, and what is wired to it. Times are in seconds.</summary>
internal sealed record MarcosSettings(string Host, int Port)
{
    /// <summary>Of a hard pulse, as a share of the transmitter's full output.</summary>
    public double Amplitude { get; init; } = 1;

    /// <summary>The amplifier's gate rises this long before a pulse.</summary>
    public double GateLead { get; init; } = 15e-6;

    /// <summary>The mixer sends I cos ωt + Q sin ωt, which turns a phase the wrong way unless Q is negated.</summary>
    public bool NegatesQ { get; init; } = true;

    /// <summary>The bitstream has the open-source CIC filter, which must be told its shift, and not Xilinx's.</summary>
    public bool HasOpenFilter { get; init; }

    /// <summary>How late a reply may be. Null suits both a board and the gateware's simulation.</summary>
    public double? Timeout { get; init; }

    /// <summary>The add-on whose channel drives the field coil, if one does.</summary>
    public GradientBoard? Coil { get; init; }

    public int CoilChannel { get; init; }

    public MarcosClient Client() => new(new DnsEndPoint(Host, Port), Timeout is { } seconds ? TimeSpan.FromSeconds(seconds) : null);
}
