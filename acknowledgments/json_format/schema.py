"""The shape of the JSON acknowledgment. The API's schema is made from these models too."""

from typing import Annotated

from pydantic import ConfigDict, Field

from acknowledgments.json_format import codes
from acknowledgments.reasons import REASONS
from acknowledgments.rules import MOST_ACTIONS
from acknowledgments.values import ActionStatus
from portal.core import limits
from portal.core.json_shapes import Count, Day, Number, OneOf, Shape, Text

Reason = Annotated[str, OneOf(REASONS)]
Place = Annotated[str, OneOf(codes.LOCATIONS)]
_SOME = Field(max_length=100)


class Note(Shape):
    description: Text | None = None
    text: Annotated[list[Text], Field(max_length=1000)] | None = None

    @property
    def title(self) -> str:
        return (self.description or "").strip()

    @property
    def body(self) -> str:
        return "\n".join(self.text or ())


class Dates(Shape):
    purchase_order_date: Day | None = None
    estimated_delivery_date: Day | None = None
    requested_pickup_date: Day | None = None
    scheduled_ship_date: Day | None = None
    sales_order_date: Day | None = None


class Contact(Shape):
    type: Annotated[str, OneOf(codes.CONTACTS)]
    name: Text | None = None
    phone_number: Text | None = None
    fax_number: Text | None = None
    email: Text | None = None


class Party(Shape):
    name: Text | None = None
    additional_name1: Text | None = None
    additional_name2: Text | None = None
    identification_code: Text | None = None
    identification_code_type: Annotated[str, OneOf(codes.PARTY_IDS)] | None = None
    address_line1: Text | None = None
    address_line2: Text | None = None
    address_line3: Text | None = None
    address_line4: Text | None = None
    city: Text | None = None
    state_or_province_code: Text | None = None
    postal_code: Text | None = None
    country_code: Text | None = None
    zone_type: Annotated[str, OneOf(("residential", "commercial"))] | None = None
    contacts: Annotated[list[Contact], _SOME] | None = None


class Parties(Shape):
    ship_to: Party | None = None
    ship_from: Party | None = None
    supplier: Party | None = None
    bill_to: Party | None = None


class TermsOfSale(Shape):
    type: Annotated[str, OneOf(codes.TERMS)] | None = None
    basis_date: Annotated[str, OneOf(codes.TERMS_BASES)] | None = None
    discount_percent: Number | None = None
    discount_days_due: Count | None = None
    discount_due_date: Day | None = None
    day_of_month: Count | None = None
    net_days_due: Count | None = None
    net_due_date: Day | None = None
    discount_amount: Number | None = None
    description: Text | None = None
    payment_method_type: Annotated[str, OneOf(codes.PAYMENT_METHODS)] | None = None


class Reference(Shape):
    value: Text
    description: Text | None = None


class FreeOnBoard(Shape):
    method_of_payment: Annotated[str, OneOf(codes.FREIGHT_PAYMENTS)] | None = None
    location_type: Place | None = None
    location_description: Text | None = None
    title_passage_type: Place | None = None
    title_passage_description: Text | None = None
    transportation_terms_source: Annotated[str, OneOf(codes.TRANSPORT_SOURCES)] | None = None
    transportation_terms: Annotated[str, OneOf(codes.TRANSPORT_TERMS)] | None = None
    risk_of_loss: Annotated[str, OneOf(codes.RISKS)] | None = None
    description: Text | None = None


class CarrierDetails(Shape):
    free_on_board: Annotated[list[FreeOnBoard], _SOME] | None = None


class AllowanceOrCharge(Shape):
    type: Annotated[str, OneOf(codes.CHARGES)]
    amount: Number | None = None
    percent: Number | None = None
    percent_basis: Annotated[str, OneOf(codes.PERCENT_BASES)] | None = None
    method_of_handling: Annotated[str, OneOf(codes.HANDLING)] | None = None
    description: Text | None = None


class TypedId(Shape):
    type: Annotated[str, OneOf(codes.MORE_PRODUCT_IDS["buyerItemIds"])]
    value: Text


class ProductIds(Shape):
    buyer_item_number: Text | None = None
    vendor_item_number: Text | None = None
    gtin12: Text | None = None
    gtin13: Text | None = None
    gtin14: Text | None = None
    case_code: Text | None = None
    drug_code: Text | None = None
    standard_book_number: Text | None = None
    buyer_item_ids: Annotated[list[TypedId], _SOME] | None = None
    vendor_item_ids: Annotated[list[TypedId], _SOME] | None = None


class MaterialAttributes(Shape):
    type: Text | None = None
    grade: Text | None = None
    anneal_method: Text | None = None
    temper: Text | None = None
    finish: Text | None = None
    outer_coating: Text | None = None
    inner_coating: Text | None = None
    surface_protection: Text | None = None
    treatment: Text | None = None
    weld: Text | None = None


class ProductAttributes(Shape):
    description: Text | None = None
    short_description: Text | None = None
    brand: Text | None = None
    color_code: Text | None = None
    color_description: Text | None = None
    size_code: Text | None = None
    size_description: Text | None = None
    material_code: Text | None = None
    material_description: Text | None = None
    material_attributes: MaterialAttributes | None = None
    process_code: Text | None = None
    process_description: Text | None = None
    height: Text | None = None
    length: Text | None = None
    width: Text | None = None
    dimension_uom: Annotated[str, OneOf(codes.DIMENSION_UNITS)] | None = Field(None, alias="dimensionUOM")


class Quantity(Shape):
    value: Number
    unit_of_measure: Annotated[str, OneOf(codes.UNITS)] | None = None


class SubstitutedItem(Shape):
    product_ids: ProductIds


class LineAction(Shape):
    """What happens to some of a line's quantity. Only a lone action that is not an acceptance may omit it."""

    status: Annotated[str, OneOf(ActionStatus.values)]
    quantity: Quantity | None = None
    scheduled_ship_date: Day | None = None
    estimated_delivery_date: Day | None = None
    unit_cost_price: Number | None = None
    substituted_item: SubstitutedItem | None = None
    status_reason_code: Reason | None = None
    status_note: Note | None = None


class LineItem(Shape):
    """One line of the order, found by its number or, without one, by a product id."""

    purchase_order_line_id: Text | None = None
    product_ids: ProductIds | None = None
    product_attributes: ProductAttributes | None = None
    order_quantity: Quantity | None = None
    order_unit_price: Number | None = None
    requested_ship_date: Day | None = None
    requested_delivery_date: Day | None = None
    carrier_details: CarrierDetails | None = None
    allowances: Annotated[list[AllowanceOrCharge], _SOME] | None = None
    charges: Annotated[list[AllowanceOrCharge], _SOME] | None = None
    actions: Annotated[list[LineAction], Field(min_length=1, max_length=MOST_ACTIONS)]


LineItems = Annotated[list[LineItem], Field(max_length=limits.ORDER_LINES)]


class Message(Shape):
    """With no `lineItems`, `status` accepts or rejects the whole order. Otherwise every open line is needed."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"purchaseOrderNumber": "7001", "status": "accepted"}]})

    purchase_order_number: Text
    purpose: Annotated[str, OneOf(codes.PURPOSES)] | None = None
    status: Annotated[str, OneOf(("accepted", "changed", "rejected"))]
    status_reason_code: Reason | None = None
    status_note: Note | None = None
    dates: Dates | None = None
    parties: Parties | None = None
    terms_of_sale: TermsOfSale | None = None
    references: Annotated[dict[Text, Reference], _SOME] | None = None
    carrier_details: CarrierDetails | None = None
    allowances: Annotated[list[AllowanceOrCharge], _SOME] | None = None
    charges: Annotated[list[AllowanceOrCharge], _SOME] | None = None
    fields: Annotated[dict[Text, Text], _SOME] | None = None
    line_items: LineItems | None = None


class WrappedMessage(Shape):
    """What the wrapper says must agree with the order."""

    type: Annotated[str, OneOf((codes.DOCUMENT_TYPE,))] | None = None
    stream: Annotated[str, OneOf(("test", "live", "production"))] | None = None
    sender_id: Text | None = None
    receiver_id: Text | None = None
    message: Message
