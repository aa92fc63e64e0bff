"""The words of the JSON acknowledgment, each with its X12 code.

A word with an empty code is read and stored, but no code for it is known, so it is never written.
"""


def _table(text: str) -> dict[str, str]:
    return {word: code for word, _, code in (entry.partition("=") for entry in text.split())}


DOCUMENT_TYPE = "855_PURCHASE_ORDER_ACKNOWLEDGMENT"

PURPOSES = _table("original=00 cancellation=01 change=04 replace=05 confirmation=06")

DATES = _table("scheduledShipDate=068 estimatedDeliveryDate=067 requestedPickupDate=118")

PARTIES = _table("shipTo=ST shipFrom=SF supplier=SU billTo=BT")

# The supplier sends an 855, so the sender's id is one that the seller assigned.
PARTY_IDS = _table("""
    sendersId=91 receiversId=92 duns=1 plantCode=6 dunsPlus4=9 drugEnforcementAdmin=11 telephone=12
    federalReserveRouting=13 standardAddressSAN=15 healthIndustryHIN=21 warehouse=54 schoolId=DS memberId=MI
    stateLicenseId=SL globalLocationId=UL
""")

CONTACTS = _table("primary=IC customerRelations=CR orderInquiry=OC department=OD shipping=SD receiving=RE hazmat=HM")

CHANNELS = _table("phoneNumber=TE faxNumber=FX email=EM")

TERMS = _table("""
    basic=01 endOfMonth=02 fixedDate=03 discountNotApplicable=05 extended=07 basicDiscountOffered=08 proximo=09
    instant=10 endOfMonth10=12 mutuallyDefined=ZZ
""")

TERMS_BASES = _table("""
    shipDate=1 deliveryDate=2 invoiceDate=3 specifiedDate=4 effectiveDate=7 invoiceTransmissionDate=8
    acceptanceDate=11 gageApprovalDate=13 receiptOfGoods=15 mutuallyDefined=ZZ
""")

PAYMENT_METHODS = _table(
    "check=C letterOfCredit=L corporateTradePayment=O wireTransfer=T directPayOthers=U specialAccount=AF"
)

# The format leaves the names of references open. This one is the supplier's own number for the order.
OWN_ORDER_NUMBER = "vendorOrderNumber"
REFERENCES = _table("""
    vendorNumber=IA departmentNumber=DP customerOrderNumber=CO customerReferenceNumber=CR contractNumber=CT
    promotionNumber=PD merchandiseTypeCode=MR agreementNumber=AH divisionId=19 storeNumber=ST quoteNumber=Q1
    accountNumber=11
""")

FREIGHT_PAYMENTS = _table("""
    paidByBuyer=BP collect=CC mutuallyAgreed=DF portOfCall=FO halfPrepaid=HP mixed=MX serviceFreightNoCharge=NC
    advancePrepaid=PA customerPickupBackhaul=PB prepaidChargeCustomer=PC prepaidBySeller=PP paidBySeller=PS
    pickup=PU thirdPartyPay=TP airCollect airPrepaid
""")

LOCATIONS = _table("cityAndState=AC country=CC destination=DE origin=OR stateProvince=SP warehouse=WH")

TRANSPORT_SOURCES = _table("incoTerms=01 tradeTerms mutuallyDefined")

TRANSPORT_TERMS = _table("""
    costAndFreight=CFR costInsuranceAndFreight=CIF carriageAndInsurancePaidTo=CIP carriagePaidTo=CPT
    deliveredAtFrontier=DAF deliverDutyPaid=DDP deliverDutyUnpaid=DDU deliveredDutyUnpaid=DUP deliveredExQuay=DEQ
    deliveredExShip=DES domesticallySupplied=DOM exQuay=EXQ exShip=EXS exWorks=EXW freeAlongsideShip=FAS
    freeCarrier=FCA freightCarriageInsurancePaidTo=FCI freightCarriagePaidTo=FCP freeOnBoard=FOB freeOnRail=FOR
    freeOnTruck=FOT nonPrivilegedForeign=NPF privilegedForeign=PPF mutuallyDefined=ZZZ
""")

RISKS = _table("toDestinationBuyer toFreightEqPointSeller toPoolPointSeller toDestinationSeller mutuallyDefined")

CHARGES = _table("""
    advertising=A260 defectiveAllowance=C000 discount=C310 freight=D240 handling=D500 newStore=E750 other=F050
    promotionalAllowance=F800 quantityDiscount=F910 rebate=F970 restocking=G470 shipping=G821
    shippingAndHandling=G830 swell=H560 unsaleableMerchandiseAllowance=I410 volume=I530 warehouse=I570
    serviceAtPickupOrDelivery
""")

PERCENT_BASES = _table("basePrice=6")

HANDLING = _table("paidByVendor=05 paidByCustomer=06 collect=CC prepaid=PP")

PRODUCT_IDS = _table("""
    buyerItemNumber=IN vendorItemNumber=VN gtin12=UP gtin13=EN gtin14=UK caseCode=UA drugCode=ND
    standardBookNumber=IB
""")
# Other codes that orders use for the same things.
PRODUCT_ID_SYNONYMS = _table("BP=buyerItemNumber PI=buyerItemNumber VP=vendorItemNumber N4=drugCode")
MORE_PRODUCT_IDS = {
    "buyerItemIds": _table("catalog=CB manufacturerPart=MG sku=SK style=IT"),
    "vendorItemIds": _table("catalog=VC manufacturerPart=MG sku=SK style=VA"),
}

# PID02, and words to put before the text where that code does not say what the text is.
ATTRIBUTES = {
    "description": ("08", ""),
    "shortDescription": ("", ""),
    "brand": ("TRN", ""),
    "colorCode": ("", "Color code: "),
    "colorDescription": ("73", ""),
    "sizeCode": ("", "Size code: "),
    "sizeDescription": ("74", ""),
    "materialCode": ("", "Material code: "),
    "materialDescription": ("", "Material: "),
    "processCode": ("", "Process code: "),
    "processDescription": ("12", ""),
}
MATERIAL_ATTRIBUTES = {
    "type": ("MAC", ""),
    "grade": ("38", ""),
    "annealMethod": ("15", ""),
    "temper": ("16", ""),
    "finish": ("14", ""),
    "outerCoating": ("17", "Outer: "),
    "innerCoating": ("17", "Inner: "),
    "surfaceProtection": ("59", ""),
    "treatment": ("", "Treatment: "),
    "weld": ("23", ""),
}

UNITS = _table("""
    assembly=AY assortment=AS bag=BG bale=BA ball=AA bar=BI barrel=BR belt=BT bin=2W block=BL boardFeet=BF bolt=BM
    book=BK bottle=BO box=BX bulk=BN bundle=BD bushel=BU cake=KA can=CN card=CG carton=CT cartridge=CQ case=CA
    cassette=CS celsius=CE cell=C6 centigram=AF centiliter=C3 centimeter=CM coil=CX combo=CZ cone=CJ container=CH
    count=1N cover=CV display=DS dozen=DZ drum=DR each=EA flakeTon=FL foot=FT gallon=GA gram=GR gramsPerLiter=GL
    inch=IN kilogram=KG kit=KT knots=EH linearFoot=LF liter=LT meter=MR milliliter=ML monetaryValue=M4
    ocularInsertSystem=AU order ounce=OZ packPAK=PH package=PK pad=PD pail=PA pair=PR pairInches=PB palletLift=PF
    palletUnitLoad=PL person=IE piece=PC pint=PT pound=LB poundEquivalent=PE poundGross=PG quart=QT reel=RE roll=RL
    section=SE set=ST sheet=SH sixPack=P6 squareFoot=SF syringe=SZ thousand=TH threePack=P3 tote=TE tube=TB unit=UN
    vial=VI
""")
# The standard's CS is a cassette, but most buyers who write it mean a case.
CASE_OR_CASSETTE = "CS"

DIMENSION_UNITS = _table("""
    standardCubicFoot boardFeet hundredBoardFeet cubicDecimeter cubicCentimeter cubicFeet cubicInches centimeter
    cubicMeter cubicYard decimeter foot hundredFeet hundredFeetLinear hundredSquareFeet hundredYards inch linearFoot
    linearMeter linearYard millimeter meter squareFoot squareInches squareMeter squareYard thousandSquareInches
    thousandFeetLinear thousandFeetBoard tenSquareFeet thousandSquareFeet yard |
""")
